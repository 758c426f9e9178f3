#include <elf.h>
#include <linux/audit.h>
#include <sys/user.h>

#include <algorithm>
#include <cstring>

#include "aca/trace/arch.h"
#include "aca/trace/ptrace.h"

namespace aca::arch {
namespace {

constexpr std::size_t kNumber = 8;
constexpr std::size_t kStack = 31;
constexpr std::size_t kCounter = 32;

constexpr Traits kTraits{
    .cpu = Cpu::Arm,
    .audit_arch = AUDIT_ARCH_AARCH64,
    .foreign_call_bit = 0,
    .elf_machine = EM_AARCH64,
    .elf_machine_32_bit = EM_ARM,
    .call_instruction = {"\x01\x00\x00\xd4", 4},
    .system_loaders = {"/lib/ld-linux-aarch64.so.1", "/lib/ld-musl-aarch64.so.1"},
    .marks_interrupted_calls = false,
    .fork_call = -1,
    .vfork_call = -1,
    .dup2_call = -1,
    .epoll_wait_call = -1,
};

void set_call_number(pid_t tid, int number) {
  tracing::write_register_set(tid, NT_ARM_SYSTEM_CALL, &number, sizeof number);
}

bool follows_call_instruction(pid_t tid, std::uint64_t counter) {
  const std::string_view wanted = kTraits.call_instruction;
  std::uint64_t word = 0;
  return tracing::peek(tid, Remote{counter - wanted.size()}, word) &&
         std::memcmp(&word, wanted.data(), wanted.size()) == 0;
}

}  // namespace

const Traits& traits() {
  return kTraits;
}

// At entry and exit stops the kernel lends x7 to the tracer and takes it back afterwards. So
// registers that were read at such a stop are only ever stored at one.
Registers::Registers(pid_t tid) {
  static_assert(sizeof words_ == sizeof(user_regs_struct));
  tracing::read_register_set(tid, NT_PRSTATUS, words_.data(), sizeof words_);
}

void Registers::store(pid_t tid) const {
  tracing::write_register_set(tid, NT_PRSTATUS, words_.data(), sizeof words_);
  if (new_number_) {
    set_call_number(tid, *new_number_);
  }
}

SystemCall Registers::call() const {
  SystemCall call{.number = static_cast<int>(words_[kNumber])};
  std::copy_n(words_.begin(), call.arguments.size(), call.arguments.begin());
  return call;
}

long Registers::result() const {
  return static_cast<long>(words_[0]);
}

Remote Registers::next_instruction() const {
  return Remote{words_[kCounter]};
}

Remote Registers::stack() const {
  return Remote{words_[kStack]};
}

void Registers::replace_call(const SystemCall& call) {
  // x8 stays, so that a restart makes the program's own call.
  if (call.number != this->call().number) {
    new_number_ = static_cast<int>(call.number);
  }
  std::ranges::copy(call.arguments, words_.begin());
}

void Registers::set_result(long result) {
  words_[0] = to_word(result);
}

void Registers::aim(const SystemCall& call, Remote instruction) {
  replace_call({.number = -1, .arguments = call.arguments});
  words_[kNumber] = to_word(call.number);
  words_[kCounter] = to_word(instruction);
}

std::optional<SystemCall> Registers::interrupted_call(pid_t tid) const {
  if (!tracing::call_stop(tid).is_native || !follows_call_instruction(tid, words_[kCounter])) {
    return std::nullopt;
  }
  // The result has overwritten the first argument, but the kernel keeps a copy.
  SystemCall original = call();
  original.arguments = tracing::entry_arguments(tid);
  return original;
}

// The kernel has wound the task back already, so this also finds one that is about to call.
std::optional<SystemCall> Registers::restarting_call(pid_t tid) const {
  if (!follows_call_instruction(tid, words_[kCounter] + kTraits.call_instruction.size()) ||
      !tracing::call_stop(tid).is_native) {
    return std::nullopt;
  }
  return call();
}

}  // namespace aca::arch
