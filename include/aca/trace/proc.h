#pragma once

#include <sys/types.h>

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "aca/base/credentials.h"
#include "aca/trace/system_call.h"

// What /proc says about a task.
namespace aca {

std::string proc_path(pid_t tid, std::string_view entry);

// A file of "Name: values" lines, such as status or fdinfo/N. Empty if it cannot be read.
class ProcFields {
 public:
  ProcFields(pid_t tid, std::string_view entry);

  std::vector<std::uint64_t> numbers(std::string_view name, int base = 10) const;
  std::optional<std::uint64_t> number(std::string_view name, int base = 10) const;
  bool has_signal(std::string_view name, int signal) const;

 private:
  std::string text_;
};

// Throws TaskGone.
Credentials read_credentials(pid_t tid);

// The strings of cmdline or environ.
std::optional<std::vector<std::string>> read_proc_strings(pid_t tid, std::string_view entry);

// Nothing while the task runs; number -1 when it is blocked outside any call.
std::optional<SystemCall> read_blocked_call(pid_t tid);

bool shares_our_pid_namespace(pid_t tid);

}  // namespace aca
