#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "aca/base/files.h"

namespace aca {

using Timestamp = std::chrono::system_clock::time_point;

enum class Outcome : std::uint8_t { Allow, Deny, Absent };

// The word in the `verdict` field.
std::string_view name_of(Outcome outcome);

// What a command has had recorded with `acalog write`. Nothing vouches for it.
struct Message {
  // Why it cannot be recorded, or nothing if it can.
  std::string fault() const;
  // For a record's `detail`, which is the only field that it has a say in.
  std::string as_detail() const;

  std::string type;
  std::string text;
};

// One row of the `events` view. Strings are raw bytes, and an empty one is stored as NULL.
struct Record {
  // Whether `detail` is a CaitSith audit line, but for its time.
  bool is_from_caitsith() const { return !rule.empty() && detail.starts_with("global-pid="); }
  std::optional<Message> message() const;

  Timestamp time;
  pid_t pid = 0;
  pid_t ppid = 0;
  uid_t uid = 0;
  gid_t gid = 0;
  std::optional<uid_t> auid;
  std::string exe;
  std::string call;
  std::string op;
  std::string event;
  std::string path;
  std::string path2;
  Outcome verdict = Outcome::Allow;
  int error = 0;
  std::string rule;
  std::string tag;
  std::optional<std::vector<std::string>> argv;
  std::optional<std::vector<std::string>> env;
  std::optional<FileInfo> file;
  std::string domain;
  std::string label;
  std::string info;
  std::string detail;  // The call's own data, or the reason for a refusal that no rule made.
};

// A step in a process's life. These give the process tree and a shell's history, and are not
// events.
struct ProcessStep {
  enum class Kind : std::uint8_t { Fork, Exec, Exit };

  Kind kind = Kind::Fork;
  Timestamp time;
  pid_t pid = 0;
  pid_t ppid = 0;
  std::string exe;
  // For Exec, under `enablesessionhistory`.
  std::vector<std::string> argv;
  std::string cwd;
  int wait_status = 0;  // For Exit.
};

struct RecordedPolicy {
  std::string name;
  std::string text;
};

struct SessionStart {
  std::vector<std::string> command;
  std::string cwd;
  uid_t uid = 0;
  std::vector<RecordedPolicy> policies;
};

}  // namespace aca
