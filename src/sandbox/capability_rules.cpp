// A ceiling passes to all descendants and is enforced after each exec. So it also holds for a task
// that has no right to lower its bounding set, and then runs a setuid program.

#include "capability_rules.h"

#include <sys/prctl.h>
#include <sys/syscall.h>

#include "aca/trace/memory.h"
#include "aca/trace/ptrace.h"
#include "capability_sets.h"

namespace aca {
namespace {

constexpr CapabilityMask kLowersBounds = capability_bit(CAP_SETPCAP);

Capabilities within(const Capabilities& sets, const Capabilities& limit) {
  const CapabilityMask permitted = sets.permitted & limit.permitted;
  return {sets.effective & limit.effective & permitted, permitted,
          sets.inheritable & limit.inheritable};
}

// The ambient set is not here: the kernel keeps it within the permitted and inheritable ones.
struct Holdings {
  // They are read afresh, and the caller's next call finds them known.
  explicit Holdings(Caller& caller) {
    caller.forget_credentials();
    sets = caller.credentials().capabilities;
    bounding = caller.credentials().bounding_set;
  }

  // Those of the bounding set that the task should drop, and can.
  CapabilityMask loose_bounds(const Capabilities& ceiling) const {
    return (sets.permitted & kLowersBounds) != 0 ? bounding & ~ceiling.permitted : 0;
  }
  bool exceed(const Capabilities& ceiling) const {
    return within(sets, ceiling) != sets || loose_bounds(ceiling) != 0;
  }

  Capabilities sets;
  CapabilityMask bounding = 0;
};

// The arguments lie in the stack's unused part, which spares the program an arena. Whoever changes
// them there gains nothing, since the outcome is checked.
Async<long> set_capabilities(Visit& visit, Capabilities capabilities) {
  constexpr std::uint64_t kBelowStack = 512;
  const Remote place{to_word(arch::Registers(visit.task().tid).stack()) - kBelowStack};
  const CapabilitySets sets(capabilities);
  try {
    write_bytes(visit.task(), place, bytes_of(sets));
  } catch (const TaskUnreadable&) {
    co_return -EPERM;
  }
  const SystemCall call{SYS_capset, {to_word(place), to_word(place + sizeof sets.header)}};
  const long result = co_await visit.run(call);
  co_return result;
}

}  // namespace

void lower_ceiling(const Policy& policy, Caller& caller, const ExpectedProgram& program) {
  if (!policy.interest().limits_capabilities) {
    return;
  }
  for (const Object* file :
       {program.named, program.binary != program.named ? program.binary : nullptr}) {
    const auto limit =
        file != nullptr ? policy.prepare(*file, caller.standing()).capability_limit : std::nullopt;
    if (limit) {
      caller.capability_ceiling = within(caller.capability_ceiling.value_or(*limit), *limit);
    }
  }
}

bool exceeds_ceiling(Caller& caller) {
  return caller.capability_ceiling && Holdings(caller).exceed(*caller.capability_ceiling);
}

Async<bool> enforce_ceiling(Visit& visit, Caller& caller) {
  if (!exceeds_ceiling(caller)) {
    co_return true;
  }
  const Capabilities ceiling = caller.capability_ceiling.value_or(Capabilities());
  const Holdings held(caller);
  const std::vector<int> loose = capabilities_in(held.loose_bounds(ceiling));
  if (!loose.empty() && (held.sets.effective & kLowersBounds) == 0) {
    const Capabilities able{kLowersBounds, held.sets.permitted, held.sets.inheritable};
    co_await set_capabilities(visit, able);
  }
  for (const int number : loose) {
    const SystemCall drop{SYS_prctl, {PR_CAPBSET_DROP, to_word(number)}};
    co_await visit.run(drop);
  }
  co_await set_capabilities(visit, within(held.sets, ceiling));

  // A filter of the task's own can make any of these calls seem to succeed.
  const Holdings left(caller);
  co_return !left.exceed(ceiling) && (left.bounding & held.loose_bounds(ceiling)) == 0;
}

}  // namespace aca
