// The detour of a call that would take marks to a process or a file that lacks them.

#include "call_handler.h"

namespace aca {

void CallHandler::admit_command(const Caller& command) {
  if (marks_) {
    marks_->admit(command);
  }
}

// All other calls end first, so none that was judged while the run was clean runs afterwards. All
// tasks then stand still, so that no descriptor moves while it is looked for. The call is not
// judged again once its marks have spread, or the one that ends a clean run would be refused
// itself.
Async<bool> CallHandler::follow_marks(Turn& turn, Caller& caller, const Turn::Decode& decode,
                                      Plan& plan, Ruling& ruling) {
  if (const MarkTracker::Flow flow = marks_->foresee(caller, plan, ruling); flow.empty()) {
    marks_->prepare(caller, plan, flow, ruling);
    co_return false;
  }
  Claims own_claims;
  SharingGroups own_rivals;
  const Turn::Decode decode_against_all = [&] {
    Plan widened = decode();
    own_claims = widened.claims;
    own_rivals = widened.rivals;
    widened.claims.change_everything();
    for (const Task* task : caller.task().table.all()) {
      if (task == task->group->members.front()) {
        widened.rivals.push_back(task->group);
      }
    }
    return widened;
  };
  turn.give_up();
  plan = decode_against_all();
  co_await turn.take(plan, decode_against_all);

  ruling = judge_.rule(plan, caller);
  marks_->prepare(caller, plan, marks_->foresee(caller, plan, ruling), ruling);
  plan.claims = std::move(own_claims);
  plan.rivals = std::move(own_rivals);
  turn.narrow_to(plan);
  co_return true;
}

}  // namespace aca
