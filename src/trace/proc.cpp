#include "aca/trace/proc.h"

#include <algorithm>
#include <cstdlib>

#include <fmt/core.h>

#include "aca/base/files.h"
#include "aca/trace/ptrace.h"

namespace aca {
namespace {

std::vector<std::uint64_t> parse_numbers(const std::string& line, int base) {
  std::vector<std::uint64_t> numbers;
  char* end = nullptr;
  for (const char* start = line.c_str();; start = end) {
    const std::uint64_t number = std::strtoull(start, &end, base);
    if (end == start) {
      return numbers;
    }
    numbers.push_back(number);
  }
}

}  // namespace

std::string proc_path(pid_t tid, std::string_view entry) {
  return fmt::format("/proc/{}/{}", tid, entry);
}

ProcFields::ProcFields(pid_t tid, std::string_view entry) {
  if (const auto text = read_file(proc_path(tid, entry))) {
    text_ = "\n" + *text;
  }
}

std::vector<std::uint64_t> ProcFields::numbers(std::string_view name, int base) const {
  const std::string label = fmt::format("\n{}:", name);
  const std::size_t found = text_.find(label);
  if (found == std::string::npos) {
    return {};
  }
  const std::size_t start = found + label.size();
  return parse_numbers(text_.substr(start, text_.find('\n', start) - start), base);
}

std::optional<std::uint64_t> ProcFields::number(std::string_view name, int base) const {
  const auto all = numbers(name, base);
  return all.empty() ? std::nullopt : std::optional(all.front());
}

bool ProcFields::has_signal(std::string_view name, int signal) const {
  return ((number(name, 16).value_or(0) >> (signal - 1)) & 1) != 0;
}

Credentials read_credentials(pid_t tid) {
  const ProcFields status(tid, "status");
  const auto ids = [&](std::string_view name) {
    const auto numbers = status.numbers(name);
    return std::vector<id_t>(numbers.begin(), numbers.end());
  };
  const auto users = ids("Uid");
  const auto groups = ids("Gid");
  if (users.size() != 4 || groups.size() != 4) {
    throw TaskGone();
  }
  Credentials credentials{users[0],  users[1],  users[2],  users[3],     groups[0],
                          groups[1], groups[2], groups[3], ids("Groups")};
  const auto mask = [&](std::string_view name) {
    const auto number = status.number(name, 16);
    if (!number) {
      throw TaskGone();
    }
    return *number;
  };
  credentials.capabilities = {mask("CapEff"), mask("CapPrm"), mask("CapInh")};
  credentials.bounding_set = mask("CapBnd");
  return credentials;
}

std::optional<std::vector<std::string>> read_proc_strings(pid_t tid, std::string_view entry) {
  const auto text = read_file(proc_path(tid, entry));
  if (!text) {
    return std::nullopt;
  }
  std::vector<std::string> strings;
  for (std::size_t start = 0; start < text->size(); start += strings.back().size() + 1) {
    strings.emplace_back(text->c_str() + start);
  }
  return strings;
}

std::optional<SystemCall> read_blocked_call(pid_t tid) {
  const auto text = read_file(proc_path(tid, "syscall"));
  const auto numbers = parse_numbers(text ? *text : "", 0);
  if (numbers.empty()) {
    return std::nullopt;
  }
  SystemCall call{.number = static_cast<long>(numbers.front())};
  if (numbers.size() > call.arguments.size()) {
    std::copy_n(numbers.begin() + 1, call.arguments.size(), call.arguments.begin());
  }
  return call;
}

bool shares_our_pid_namespace(pid_t tid) {
  return ProcFields(tid, "status").numbers("NSpid").size() <= 1;
}

}  // namespace aca
