// The short way of a read-only open: the same decoder and judge, but the supervisor opens the file
// and hands it over. Anything unusual goes the long way.

#include "call_handler.h"

namespace aca {

bool CallHandler::answer(const Listener& listener, const Notification& notification,
                         Caller& caller) {
  const Task& task = caller.task();
  if (task.has_own_landlock || task.table.views_may_differ() ||
      (setup_.needs.credentials_can_change && !opener_.can_stand_for(caller.credentials()))) {
    return false;
  }
  const CallRow& row = *find_call(notification.call.number);
  const Plan plan = decode(around_, caller, row, notification.call);
  if (plan.requests.size() != 1 || plan.door || plan.perform || plan.stand_in_error != 0 ||
      !turns_.admits(plan.claims)) {
    return false;
  }

  Ruling ruling = judge_.rule(plan, caller);
  if (marks_ && !marks_->foresee(caller, plan, ruling).empty()) {
    return false;
  }
  long result = ruling.error != 0 ? -ruling.error : plan.answer.value_or(0);
  if (result != 0) {
    if (!listener.fail(notification, static_cast<int>(-result))) {
      return true;
    }
  } else {
    // Closing a descriptor of the log here would drop our own locks on it.
    const Object& object = *plan.requests.front().object;
    if (!plan.is_reached_by_name || plan.doomed != 0 || judge_.protects(object)) {
      return false;
    }
    const auto flags = static_cast<std::uint32_t>(notification.call.arguments.at(*row.flags));
    const Fd file = opener_.open(object, flags);
    result = file ? listener.give(notification, file, (flags & O_CLOEXEC) != 0) : -EBADF;
    if (is_failure(result)) {
      return false;
    }
  }
  caller.make(ruling.transitions);
  WriteUp(recorder_, reporter_, std::move(ruling)).close(task, result);
  return true;
}

}  // namespace aca
