// Calls that reach into another process, or could stop acarun.

#include <sys/ptrace.h>

#include <csignal>
#include <cstring>

#include <fmt/core.h>

#include "aca/trace/memory.h"
#include "aca/trace/proc.h"
#include "decoder.h"
#include "families.h"
#include "targets.h"

namespace aca {
namespace {

// From a pid namespace of its own a task can name only what it has started there.
bool names_our_pids(const Decoder& decoder) {
  return shares_our_pid_namespace(decoder.task().tid);
}

void keep_inside(Decoder& decoder, pid_t target, Numbering numbering = Numbering::Callers) {
  if (target > 0 && decoder.wants(Operation::ReachProcess)) {
    ask_about_targets(decoder, Operation::ReachProcess, target, numbering);
    decoder.plan.claims.change(kProcessMemory);  // An exec could raise its label.
  }
  if (decoder.around.callers.is_peer(decoder.caller, target)) {
    // An exec could free the target meanwhile.
    decoder.plan.claims.change(kProcessMemory);
  } else if (target <= 0 || (::kill(target, 0) != 0 && errno == ESRCH && names_our_pids(decoder))) {
    decoder.fail(ESRCH);
  } else if (names_our_pids(decoder)) {
    decoder.shut(EPERM, fmt::format("process {} is outside the sandbox", target));
  }
}

void spare_acarun(Decoder& decoder, bool is_aimed_at_us) {
  if (is_aimed_at_us && names_our_pids(decoder)) {
    decoder.shut(EPERM, "it is aimed at acarun itself");
  }
}

// False if it would attach to a task outside. The kernel itself fails the rest: every task inside
// has a tracer, and none has a tracee.
bool ask_to_trace(Decoder& decoder) {
  const std::uint64_t request = decoder.call.arguments[0];
  const Caller* target = request == PTRACE_TRACEME ? &decoder.caller
                         : names_our_pids(decoder)
                             ? decoder.around.callers.find(decoder.caller, decoder.call.integer(1))
                             : nullptr;
  const bool attaches =
      request == PTRACE_TRACEME || request == PTRACE_ATTACH || request == PTRACE_SEIZE;
  decoder.ask({.operation = Operation::Trace,
               .number = request,
               .target = target != nullptr ? &target->standing() : nullptr});
  decoder.plan.answer = attaches ? -EPERM : -ESRCH;
  return target != nullptr || !attaches;
}

void decode_ptrace(Decoder& decoder) {
  if (decoder.wants(Operation::Trace) && ask_to_trace(decoder)) {
    return;
  }
  decoder.shut(EPERM,
               "a process has only one tracer, so debuggers, strace and a second acarun cannot "
               "work inside; run them outside the sandbox");
}

void decode_reach_memory(Decoder& decoder) {
  keep_inside(decoder, decoder.call.integer(0));
}

// Samples can hold pieces of the target's stack.
void decode_profile(Decoder& decoder) {
  if (decoder.call.integer(1) > 0) {
    keep_inside(decoder, decoder.call.integer(1));
  }
}

void decode_take_descriptor(Decoder& decoder) {
  if (const pid_t target = target_of_descriptor(decoder, decoder.call.integer(0))) {
    keep_inside(decoder, target, Numbering::Ours);
  } else {
    decoder.fail(EBADF);
  }
}

Trap trap_kill(const CallRow& /*row*/, const Needs& needs) {
  return needs.wants(Operation::Signal) ? Trap::always() : Trap{{{is_not(1, 0)}}};
}

// False if there is no signal, and the call only looks for its target.
bool ask_to_signal(Decoder& decoder) {
  const int signal = decoder.call.integer(decoder.row.family == &families::kKillThread ? 2 : 1);
  if (decoder.wants(Operation::Signal)) {
    decoder.ask({.operation = Operation::Signal, .number = static_cast<std::uint32_t>(signal)});
  }
  return signal != 0;
}

// acarun's front is in the command's process group, and shares what is sent to all of that.
void decode_kill(Decoder& decoder) {
  if (!ask_to_signal(decoder)) {
    return;
  }
  const pid_t target = decoder.call.integer(0);
  if (target > 0 || (decoder.row.name == "kill" && target != -1)) {
    ask_about_targets(decoder, Operation::SignalProcess, target);
  } else if (decoder.row.name == "kill") {
    ask_about_everyone(decoder, Operation::SignalProcess);
  }
  spare_acarun(decoder, target == -1 || target == -decoder.around.needs.supervisor ||
                            (target > 0 && decoder.around.resolver.is_ours(target)));
}

Trap trap_kill_thread(const CallRow& /*row*/, const Needs& needs) {
  if (needs.wants(Operation::Signal)) {
    return Trap::always();
  }
  if (needs.wants(Operation::SignalProcess)) {
    return {{{is_not(2, 0)}}};
  }
  return {{{is(0, needs.supervisor), is_not(2, 0)}, {is(0, needs.front), is_not(2, 0)}}};
}

void decode_kill_by_descriptor(Decoder& decoder) {
  constexpr std::uint64_t kToProcessGroup = 4;
  if (!ask_to_signal(decoder)) {
    return;
  }
  const pid_t target = target_of_descriptor(decoder, decoder.call.integer(0));
  if (target > 0 && decoder.around.resolver.is_ours(target)) {
    decoder.shut(EPERM, "it is aimed at acarun itself");
  } else if (target == 0 && decoder.call.integer(0) >= 0) {
    decoder.fail(EBADF);
  } else if ((decoder.call.arguments[3] & kToProcessGroup) != 0) {
    // With no target, the descriptor is a constant that stands for the caller.
    ask_about_targets(decoder, Operation::SignalProcess, -target, Numbering::Ours);
  } else if (target > 0) {
    ask_about_targets(decoder, Operation::SignalProcess, target, Numbering::Ours);
  }
}

Trap trap_set_limit(const CallRow& /*row*/, const Needs& /*needs*/) {
  return {{{is_not(0, 0)}}};
}

void decode_set_limit(Decoder& decoder) {
  if (decoder.call.pointer(2) != Remote::Null && decoder.call.integer(0) > 0) {
    ask_about_targets(decoder, Operation::SignalProcess, decoder.call.integer(0));
  }
  spare_acarun(decoder, decoder.call.pointer(2) != Remote::Null &&
                            decoder.around.resolver.is_ours(decoder.call.integer(0)));
}

// A descriptor can be made to signal any process. The supervisor blocks every other signal.
Trap trap_fcntl(const CallRow& /*row*/, const Needs& needs) {
  Trap trap{{{is(1, F_SETSIG), is(2, SIGKILL)}, {is(1, F_SETSIG), is(2, SIGSTOP)}}};
  if (needs.records(EventType::Dup)) {
    trap.clauses.push_back({is(1, F_DUPFD)});
    trap.clauses.push_back({is(1, F_DUPFD_CLOEXEC)});
  }
  if (needs.wants(Operation::SignalProcess)) {
    trap.clauses.push_back({is(1, F_SETOWN)});
    trap.clauses.push_back({is(1, F_SETOWN_EX)});
  }
  if (needs.wants(Operation::StartAppending)) {
    trap.clauses.push_back({is(1, F_SETFL), has_any(2, O_APPEND)});
  }
  if (needs.wants(Operation::StopAppending)) {
    trap.clauses.push_back({is(1, F_SETFL), has_none(2, O_APPEND)});
  }
  return trap;
}

void decode_fcntl(Decoder& decoder) {
  if (decoder.call.integer(1) == F_SETFL) {
    decode_status_flags(decoder);
  } else if (decoder.call.integer(1) == F_SETSIG) {
    decoder.shut(EPERM, "the signal could be aimed at acarun itself");
  } else if (decoder.call.integer(1) == F_SETOWN_EX) {
    decode_signal_owner(decoder);
  } else if (decoder.call.integer(1) == F_SETOWN && decoder.call.integer(2) != 0) {
    ask_about_targets(decoder, Operation::SignalProcess, decoder.call.integer(2));
  }
}

}  // namespace

void decode_signal_owner(Decoder& decoder) {
  const bool has_type = decoder.row.family == &families::kFcntl;
  const auto bytes = read_bytes(decoder.task(), decoder.call.pointer(2),
                                has_type ? sizeof(f_owner_ex) : sizeof(pid_t));
  if (!bytes) {
    decoder.fail(EFAULT);
    return;
  }
  decoder.pin(2, *bytes);
  f_owner_ex owner{};
  std::memcpy(has_type ? static_cast<void*>(&owner) : &owner.pid, bytes->data(), bytes->size());
  if (owner.pid != 0) {
    const bool is_group = owner.type == F_OWNER_PGRP && owner.pid > 0;
    ask_about_targets(decoder, Operation::SignalProcess, is_group ? -owner.pid : owner.pid);
  }
}

pid_t target_of_descriptor(Decoder& decoder, int descriptor) {
  decoder.hold_sharers();
  const ProcFields facts(decoder.task().tid, fmt::format("fdinfo/{}", descriptor));
  if (const auto pid = facts.number("Pid")) {
    return static_cast<pid_t>(*pid);
  }
  const Location location = decoder.look_up({.directory = descriptor});
  return location.error == 0 ? proc_owner(location.object.path).value_or(0) : 0;
}

const Family families::kPtrace{always, decode_ptrace};
const Family families::kReachMemory{always, decode_reach_memory};
const Family families::kProfile{always, decode_profile};
const Family families::kTakeDescriptor{always, decode_take_descriptor};
const Family families::kKill{trap_kill, decode_kill};
const Family families::kKillThread{trap_kill_thread, decode_kill};
const Family families::kKillByDescriptor{trap_kill, decode_kill_by_descriptor};
const Family families::kSetLimit{trap_set_limit, decode_set_limit};
const Family families::kFcntl{trap_fcntl, decode_fcntl};

}  // namespace aca
