#include "call_parts.h"

#include "write_up.h"

namespace aca {

Async<long> CallParts::run_part(const Decode& decode) {
  const auto make_plan = [&] {
    return decode_with(court_.around, caller_, row_, visit_.call(), decode);
  };
  Plan plan = make_plan();
  Turn turn(court_.turns, visit_);
  while (!turn.take(plan)) {
    plan.drop_anchors();
    co_await turn.wait();
    plan = make_plan();
  }

  WriteUp write_up(court_.recorder, court_.reporter, court_.judge.rule(plan, caller_));
  plan.drop_anchors();
  const int error = write_up.ruling().error;
  long result = error != 0 ? -error : plan.answer.value_or(0);
  if (error == 0 && !plan.answer) {
    Async<long> running =
        plan.perform ? plan.perform(visit_, plan) : run_pinned(visit_, plan.pinned);
    result = co_await running;
  }
  if (will_restart(result) || (result == -EINTR && visit_.task().is_interrupted)) {
    write_up.discard();
  } else {
    caller_.make(write_up.ruling().transitions);
  }
  write_up.close(visit_.task(), result);
  co_return result;
}

}  // namespace aca
