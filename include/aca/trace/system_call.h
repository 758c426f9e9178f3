#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace aca {

// An address in a task, which means nothing here.
enum class Remote : std::uint64_t { Null = 0 };

constexpr std::uint64_t to_word(Remote address) {
  return static_cast<std::uint64_t>(address);
}

constexpr std::uint64_t to_word(long number) {
  return static_cast<std::uint64_t>(number);
}

constexpr Remote operator+(Remote address, std::size_t offset) {
  return Remote{to_word(address) + offset};
}

struct SystemCall {
  long number = -1;
  std::array<std::uint64_t, 6> arguments{};

  // As the kernel reads an `int`: the register's upper half does not count.
  int integer(std::size_t index) const { return static_cast<int>(arguments.at(index)); }
  Remote pointer(std::size_t index) const { return Remote{arguments.at(index)}; }

  bool operator==(const SystemCall&) const = default;
};

constexpr bool is_failure(long result) {
  return result < 0 && result > -4096;
}

// The kernel's own codes for "a signal came first". The program never sees them: the call is made
// again, or fails with EINTR.
constexpr long kRestartIfAsked = -512;  // Unless the handler lacks SA_RESTART.
constexpr long kRestartRegardless = -513;
constexpr long kRestartIfUnhandled = -514;

constexpr bool will_restart(long result) {
  return result <= -512 && result >= -516 && result != -515;
}

}  // namespace aca
