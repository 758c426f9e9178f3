#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

namespace aca {

struct Family;

// Linux 6.18's last call. Any later one could do anything, and fails with ENOSYS.
constexpr long kHighestCall = 469;

// The arguments by which a call names a file.
struct Operand {
  std::optional<std::size_t> descriptor;
  std::optional<std::size_t> path;

  // The argument after these.
  constexpr std::size_t next() const { return path.value_or(descriptor.value_or(0)) + 1; }
};

// One system call. A row drives both the filter and the decoder.
struct CallRow {
  static constexpr int kAbsent = -1;

  long number() const;
  // It is never judged, only translated for a shifted clock.
  bool is_about_time() const;

  std::string_view name;
  std::array<int, 2> numbers;  // By arch::Cpu.
  const Family* family;
  Operand first;
  Operand second;
  std::optional<std::size_t> flags;
  // Flags that the call always has, as `lchown` has AT_SYMLINK_NOFOLLOW.
  std::uint32_t implied_flags = 0;
  // The call that does the same by name, for one that takes a descriptor.
  std::string_view by_name;
};

// Also those that this CPU lacks.
std::span<const CallRow> all_calls();
const CallRow* find_call(long number);
const CallRow* find_call(std::string_view name);

}  // namespace aca
