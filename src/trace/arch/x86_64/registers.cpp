#include <elf.h>
#include <linux/audit.h>
#include <sys/reg.h>
#include <sys/syscall.h>
#include <sys/user.h>

#include "aca/trace/arch.h"
#include "aca/trace/ptrace.h"

namespace aca::arch {
namespace {

constexpr std::array<std::size_t, 6> kArguments{RDI, RSI, RDX, R10, R8, R9};

constexpr Traits kTraits{
    .cpu = Cpu::X86,
    .audit_arch = AUDIT_ARCH_X86_64,
    .foreign_call_bit = __X32_SYSCALL_BIT,
    .elf_machine = EM_X86_64,
    .elf_machine_32_bit = EM_386,
    .call_instruction = "\x0f\x05",
    .system_loaders = {"/lib64/ld-linux-x86-64.so.2", "/lib/ld-musl-x86_64.so.1"},
    .marks_interrupted_calls = true,
    .fork_call = SYS_fork,
    .vfork_call = SYS_vfork,
    .dup2_call = SYS_dup2,
    .epoll_wait_call = SYS_epoll_wait,
};

}  // namespace

const Traits& traits() {
  return kTraits;
}

Registers::Registers(pid_t tid) {
  tracing::read_register_set(tid, NT_PRSTATUS, words_.data(), sizeof(user_regs_struct));
}

void Registers::store(pid_t tid) const {
  // The segment registers, which come last, are never ours to change.
  tracing::write_register_set(tid, NT_PRSTATUS, words_.data(), (RIP + 1) * sizeof words_[0]);
}

SystemCall Registers::call() const {
  SystemCall call{.number = static_cast<int>(words_[ORIG_RAX])};
  for (std::size_t index = 0; index < kArguments.size(); ++index) {
    call.arguments[index] = words_[kArguments[index]];
  }
  return call;
}

long Registers::result() const {
  return static_cast<long>(words_[RAX]);
}

Remote Registers::next_instruction() const {
  return Remote{words_[RIP]};
}

Remote Registers::stack() const {
  return Remote{words_[RSP]};
}

void Registers::replace_call(const SystemCall& call) {
  words_[ORIG_RAX] = to_word(call.number);
  for (std::size_t index = 0; index < kArguments.size(); ++index) {
    words_[kArguments[index]] = call.arguments[index];
  }
}

void Registers::set_result(long result) {
  words_[RAX] = to_word(result);
}

void Registers::aim(const SystemCall& call, Remote instruction) {
  replace_call({.number = -1, .arguments = call.arguments});
  words_[RAX] = to_word(call.number);
  words_[RIP] = to_word(instruction);
}

std::optional<SystemCall> Registers::interrupted_call(pid_t tid) const {
  if (call().number < 0 || !tracing::call_stop(tid).is_native) {
    return std::nullopt;
  }
  return call();
}

std::optional<SystemCall> Registers::restarting_call(pid_t tid) const {
  if (result() != kRestartIfAsked || !tracing::call_stop(tid).is_native) {
    return std::nullopt;
  }
  return call();
}

}  // namespace aca::arch
