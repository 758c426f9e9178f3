// Calls by which a task changes itself in ways that the supervisor has to know of.

#include <linux/seccomp.h>
#include <sys/prctl.h>

#include "aca/control/inside.h"
#include "aca/trace/ptrace.h"
#include "decoder.h"
#include "families.h"

namespace aca {
namespace {

Trap trap_credentials(const CallRow& row, const Needs& needs) {
  return Trap::only_if(needs.credentials_can_change ||
                       needs.records(event_type_of_credentials(row)));
}

Async<long> change_credentials(Visit& visit, Caller& caller) {
  const long result = co_await visit.run(visit.call());
  caller.forget_credentials();
  unless_gone([&] { caller.credentials(); });
  co_return result;
}

// The call's own record needs the old ones, and that of an exit needs the new ones at hand.
void decode_credentials(Decoder& decoder) {
  const Needs& needs = decoder.around.needs;
  decoder.caller.forget_credentials();
  if (needs.records(event_type_of_credentials(decoder.row)) || needs.records(EventType::Exit)) {
    decoder.plan.perform = [&caller = decoder.caller](Proceedings& proceedings, const Plan&) {
      return change_credentials(proceedings.visit(), caller);
    };
  }
}

// The new filter may forbid the calls that map the arena, so those come first.
void expect_own_filter(Decoder& decoder, bool for_all_threads) {
  Task& task = decoder.task();
  decoder.plan.needs_arena = true;
  if (!task.memory->has_arena()) {
    return;
  }
  for (Task* member : task.group->members) {
    member->has_own_filter |= member == &task || for_all_threads;
  }
}

Trap trap_prctl(const CallRow& /*row*/, const Needs& needs) {
  Trap trap{{{is(0, PR_SET_MM)}, {is(0, PR_SET_SECCOMP)}, {is(0, control::kInsideCall)}}};
  if (needs.records(EventType::CapSetProc)) {
    trap.clauses.push_back({is(0, PR_CAPBSET_DROP)});
    trap.clauses.push_back({is(0, PR_CAP_AMBIENT), is_not(1, PR_CAP_AMBIENT_IS_SET)});
  }
  if (needs.needs_dumpable_tasks) {
    trap.clauses.push_back({is(0, PR_SET_DUMPABLE)});
    trap.clauses.push_back({is(0, PR_GET_DUMPABLE)});
  }
  return trap;
}

void decode_prctl(Decoder& decoder) {
  const std::uint64_t value = decoder.call.arguments[1];
  bool& seems_undumpable = decoder.caller.process().seems_undumpable;
  switch (decoder.call.integer(0)) {
    case PR_SET_MM:
      decoder.shut(EPERM, "it could pass a process off as another program");
      break;
    case PR_SET_SECCOMP:
      expect_own_filter(decoder, false);
      break;
    case PR_SET_DUMPABLE:
      seems_undumpable = value == 0 || (seems_undumpable && value != 1);
      if (value == 0) {
        decoder.plan.answer = 0;
      }
      break;
    case PR_GET_DUMPABLE:
      if (seems_undumpable) {
        decoder.plan.answer = 0;
      }
      break;
    default:
      break;
  }
}

Trap trap_seccomp(const CallRow& /*row*/, const Needs& /*needs*/) {
  return {{{is(0, SECCOMP_SET_MODE_FILTER)}}};
}

void decode_seccomp(Decoder& decoder) {
  const std::uint64_t flags = decoder.call.arguments[1];
  const bool wants_listener = (flags & SECCOMP_FILTER_FLAG_NEW_LISTENER) != 0;
  // Libraries probe for flags with no filter at all.
  if (decoder.call.pointer(2) == Remote::Null) {
    if (wants_listener) {
      decoder.fail(EINVAL);
    }
  } else if (wants_listener) {
    decoder.shut(EPERM, "a seccomp listener of its own could overrule the sandbox");
  } else {
    expect_own_filter(decoder, (flags & SECCOMP_FILTER_FLAG_TSYNC) != 0);
  }
}

// The supervisor may no longer open files for it, nor for its threads, which one flag includes.
void decode_landlock(Decoder& decoder) {
  for (Task* member : decoder.task().group->members) {
    member->has_own_landlock = true;
  }
}

}  // namespace

const Family families::kLandlock{always, decode_landlock};
const Family families::kSetCredentials{trap_credentials, decode_credentials};
const Family families::kPrctl{trap_prctl, decode_prctl};
const Family families::kSeccomp{trap_seccomp, decode_seccomp};

}  // namespace aca
