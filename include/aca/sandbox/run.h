#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "aca/audit/audit_log.h"
#include "aca/base/account.h"
#include "aca/base/exec.h"
#include "aca/policy/policy.h"

namespace aca {

// acarun's own exit statuses.
constexpr int kSomethingDenied = 123;
constexpr int kOwnFailure = 125;

enum class Verbosity : std::uint8_t { Quiet, Summary, EachDenial };
enum class Orphans : std::uint8_t { Kill, Wait };

struct RunOptions {
  std::vector<std::string> command;
  // A person is going to type into it.
  bool is_shell = false;
  // As given with -p, one for each layer.
  std::vector<std::string> policy_names;
  std::optional<std::string> learn_path;
  std::optional<std::string> log_path;
  Commit commit = Commit::InBatches;
  Verbosity verbosity = Verbosity::Summary;
  Orphans orphans = Orphans::Kill;
  bool accelerates = true;
  bool permissive = false;
  bool fail_on_deny = false;
  // What actl knows it by. The policy must have been made steerable.
  std::optional<std::string> name;
  // Denials are put to the user on the terminal.
  bool asks = false;
  std::optional<Account> user;
  std::optional<Capabilities> capabilities;
  // For every program that has no time rule. With zero, any clock can be moved later.
  std::optional<std::chrono::nanoseconds> clock_offset;
};

// Runs the command under the policy, and gives the status to exit with. If a signal has ended the
// command, it ends this process too. The process must have no other threads.
int run_sandboxed(const Policy& policy, const RunOptions& options);

}  // namespace aca
