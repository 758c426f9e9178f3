#pragma once

#include <fcntl.h>
#include <sys/types.h>

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

#include "aca/trace/system_call.h"

// All that differs between CPUs. Each folder of src/trace/arch implements it.
namespace aca::arch {

// O_LARGEFILE, which the C library calls 0. Each CPU has one of these bits for it, and the other
// for O_NOFOLLOW.
constexpr std::uint32_t kLargeFile = 0500000 & ~O_NOFOLLOW;

enum class Cpu : std::uint8_t { X86, Arm };

struct Traits {
  Cpu cpu;
  std::uint32_t audit_arch;
  // Call numbers with this bit belong to another ABI, though the audit architecture is ours.
  std::uint32_t foreign_call_bit;
  std::uint16_t elf_machine;
  std::uint16_t elf_machine_32_bit;
  std::string_view call_instruction;
  std::array<const char*, 2> system_loaders;
  // Whether registers tell a call that has just been interrupted from one that was a while ago.
  bool marks_interrupted_calls;
  // -1 where the CPU has no such call.
  long fork_call, vfork_call, dup2_call, epoll_wait_call;
};

const Traits& traits();

// A stopped task's registers.
class Registers {
 public:
  explicit Registers(pid_t tid);
  void store(pid_t tid) const;

  // From a call's entry until just before its exit.
  SystemCall call() const;
  long result() const;
  Remote next_instruction() const;
  Remote stack() const;

  // At a call's entry. Number -1 cancels it.
  void replace_call(const SystemCall& call);
  void set_result(long result);
  // Has the task, once resumed, make `call` with the call instruction at `instruction`.
  void aim(const SystemCall& call, Remote instruction);

  // At a signal or an interrupt: the call that it has just come back from, if any.
  std::optional<SystemCall> interrupted_call(pid_t tid) const;
  // At a signal: the call that fails with EINTR if a handler runs now, and else is made again.
  std::optional<SystemCall> restarting_call(pid_t tid) const;

 private:
  std::array<std::uint64_t, 34> words_{};
  // For a CPU that keeps the number apart from the registers.
  std::optional<int> new_number_;
};

}  // namespace aca::arch
