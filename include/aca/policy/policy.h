#pragma once

#include <chrono>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "aca/base/event_type.h"
#include "aca/policy/request.h"
#include "aca/policy/verdict.h"

namespace aca {

// What a policy needs from the supervisor. Calls outside it never leave the kernel.
struct Interest {
  OperationSet refusable;
  OperationSet recorded;
  // It must hear of these, with their other arguments: a link's text, a socket's type and so on.
  OperationSet detailed;
  EventSet events;               // Those that audit rules have chosen.
  bool restricts_files = false;  // Some file rule withholds something.
  bool hides_environment = false;
  bool frees_programs = false;       // A layer may let go of a process.
  bool limits_capabilities = false;  // `prepare` may give a capability limit.
  bool shifts_clock = false;         // `prepare` may give a clock offset.
  bool has_acls = false;             // Its answers depend on owners, and on the way to a file.
  bool stamps_files = false;         // A verdict may have stamps.
  bool has_labels = false;           // Of either kind.
  bool tracks_marks = false;         // Information labels are in use.

  Interest& operator|=(const Interest& other);
};

// The command raises these at its own wish, where it may. Then they are always recorded.
constexpr bool is_granted_by_self_rule(EventType type) {
  return type == EventType::AudSwitch || type == EventType::AudWrite;
}

// What is done to a program before its first instruction.
struct ProgramSetup {
  std::optional<Capabilities> capability_limit;
  std::optional<std::chrono::nanoseconds> clock_offset;
  // The rules behind them, as findings with the permission "cap" or "time".
  std::vector<Finding> findings;
};

// A tree or a single file that may be read.
struct ReadableTree {
  std::string path;
  bool is_whole_tree = false;
  // What else may happen to the name `path` itself.
  bool can_be_created = false;
  bool can_be_removed = false;
};

// One policy file with its includes, in whichever language. Safe to use from several threads.
class Layer {
 public:
  virtual ~Layer() = default;

  virtual Interest interest() const = 0;
  // Adds this layer's findings, as layer number `index`.
  virtual void judge(const Request& /*request*/, std::size_t /*index*/,
                     Verdict& /*verdict*/) const {}
  // The same for whether the command inherits an environment variable.
  virtual void judge_variable(std::string_view /*name*/, std::size_t /*index*/,
                              Verdict& /*verdict*/) const {}
  // The same for how an audit event is recorded, or whether the command may raise it.
  virtual void judge_event(EventType /*type*/, std::size_t /*index*/, Verdict& /*verdict*/) const {}
  // For a layer that can refuse reads: all that it lets be read, if that is such a list and
  // includes whatever may be written or run.
  virtual std::optional<std::vector<ReadableTree>> readable_trees() const { return std::nullopt; }
  // Narrows `setup` for a program that is about to run.
  virtual void prepare(const Object& /*program*/, std::size_t /*index*/,
                       ProgramSetup& /*setup*/) const {}
};

struct PolicySettings {
  std::optional<std::string> log_path;
  bool session_history = false;
  bool continue_on_log_error = false;
  // Call rules know these by their inode numbers.
  std::vector<std::string> flagged_files;
  // If MAC labels are in use.
  std::optional<Levels> levels;
  // The command's.
  Label first_label;
};

// A text that went into the policy.
struct PolicySource {
  std::string name;  // As it appears in a rule's "file:line".
  std::string path;  // Absolute, as it was opened; empty for statements from the command line.
  std::string text;
};

// Layers, every one of which must allow.
class Policy {
 public:
  Policy(std::vector<std::unique_ptr<Layer>> layers, PolicySettings settings,
         std::vector<PolicySource> sources);

  Verdict judge(const Request& request) const;
  Verdict judge_variable(std::string_view name) const;
  bool passes_variable(std::string_view name) const {
    return judge_variable(name).denial() == nullptr;
  }
  Verdict judge_event(EventType type, const Standing& standing) const;
  ProgramSetup prepare(const Object& program, const Standing& standing) const;
  // The list of each layer that can refuse reads, if all of them have one.
  std::optional<std::vector<std::vector<ReadableTree>>> readable_trees() const;
  // Whether every layer has let go of the task. Never so when there are no layers.
  bool has_freed(const Standing& standing) const;

  // Adds the layers that actl changes: a CaitSith one if there is none, and last a CallLayer. They
  // keep no task from being freed. The interest widens to what they may come to need, but for
  // reads and writes.
  void make_steerable();

  std::size_t layer_count() const { return layers_.size(); }
  Layer& layer(std::size_t index) const { return *layers_.at(index); }
  const Interest& interest() const { return interest_; }
  const PolicySettings& settings() const { return settings_; }
  const std::vector<PolicySource>& sources() const { return sources_; }

 private:
  std::vector<std::unique_ptr<Layer>> layers_;
  std::size_t given_layers_ = layers_.size();
  PolicySettings settings_;
  std::vector<PolicySource> sources_;
  Interest interest_;
};

enum class StaticPrograms : std::uint8_t { AsPolicySays, Confine, Disable };

struct PolicyOptions {
  std::vector<std::string> policies;     // Files or names, a layer each.
  std::vector<std::string> statements;   // Put in front of the first ACA policy.
  std::vector<std::string> definitions;  // NAME=VALUE.
  std::string command;                   // The policy's `command` variable.
  std::optional<uid_t> user;             // Whom `user` and `home` describe, if not the caller.
  StaticPrograms static_programs = StaticPrograms::AsPolicySays;
  std::optional<std::string> label;  // The command's MAC label, if not the lowest.
  bool look_up_hosts = true;         // Otherwise a host name in a rule is an error.
};

// Its text starts with "file:line:column:", and goes on to show that line.
class PolicyError : public Error {
 public:
  using Error::Error;
};

// Throws a PolicyError where the fault has a place, and otherwise an Error.
Policy load_policy(const PolicyOptions& options);

}  // namespace aca
