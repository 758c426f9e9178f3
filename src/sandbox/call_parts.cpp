#include "call_parts.h"

namespace aca {

Async<long> CallParts::run_part(const Decode& decode) {
  const Turn::Decode decode_plan = [&] {
    return decode_with(court_.around, caller_, row_, visit_.call(), decode);
  };
  Plan plan = decode_plan();
  Turn turn(court_.turns, visit_);
  co_await turn.take(plan, decode_plan);

  WriteUp write_up(court_.recorder, court_.reporter, court_.judge.rule(plan, caller_));
  plan.drop_anchors();
  const long result = co_await carry_out(plan, write_up);
  if (will_restart(result) || (result == -EINTR && visit_.task().is_interrupted)) {
    write_up.discard();
  } else {
    caller_.make(write_up.ruling().transitions);
  }
  write_up.close(visit_.task(), result);
  co_return result;
}

Async<long> CallParts::carry_out(const Plan& plan, WriteUp& write_up) {
  if (write_up.ruling().error != 0) {
    co_return -write_up.ruling().error;
  }
  if (plan.answer) {
    co_return *plan.answer;
  }
  Stamping stamping(write_up, court_.is_permissive);
  Async<long> running = plan.perform ? plan.perform(*this, plan) : run_pinned(visit_, plan.pinned);
  long result = co_await running;
  if (plan.stand_in_error != 0 && result == -ENAMETOOLONG) {
    result = -plan.stand_in_error;
  }
  if (stamping.is_due()) {
    result = co_await stamping.finish(visit_, plan, result);
  }
  co_return result;
}

}  // namespace aca
