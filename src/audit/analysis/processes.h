#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "aca/audit/log_reader.h"

namespace aca::audit {

struct Launch {
  Timestamp time;
  std::string exe;
  std::vector<std::string> argv;  // Empty unless it was recorded.
  std::string cwd;
};

struct DirectoryChange {
  Timestamp time;
  std::string directory;
};

struct Process {
  pid_t pid = 0;
  std::optional<std::size_t> parent;
  std::size_t depth = 0;
  std::vector<std::size_t> children;
  Timestamp started;
  std::optional<Timestamp> ended;
  int wait_status = 0;
  std::string inherited_exe;
  std::vector<Launch> execs;
  std::optional<Launch> denied_exec;  // The last one.
  std::vector<DirectoryChange> directory_changes;
  std::int64_t denials = 0;
  bool has_suspended = false;  // Its recording.
};

// A parent comes before its children, and refers to them by their place in this list.
using Processes = std::vector<Process>;

Processes processes_of(LogReader& log, const Session& session);

// Each process, followed by its descendants.
std::vector<const Process*> in_tree_order(const Processes& processes);

}  // namespace aca::audit
