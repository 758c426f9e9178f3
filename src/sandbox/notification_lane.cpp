#include "notification_lane.h"

#include "aca/calls/filter.h"

namespace aca {

void NotificationLane::take_listener() {
  if (Fd descriptor = command_.receive_descriptor()) {
    listener_.emplace(std::move(descriptor));
    tracer_.expect_notifications({is_notified, kTrapMark});
  }
  command_.close();
}

void NotificationLane::serve(bool is_readable) {
  if (!listener_) {
    take_listener();
    return;
  }
  if (!is_readable) {
    listener_.reset();  // No task has the filter any more.
    return;
  }
  const std::optional<Notification> notification = listener_->receive();
  if (!notification) {
    return;
  }
  Task* task = tracer_.tasks().find(notification->tid);
  if (task != nullptr) {
    task->restart_is_genuine = false;
    bool is_answered = false;
    // A task that has not stopped looks gone whenever anything about it cannot be read.
    unless_gone(
        [&] { is_answered = handler_.answer(*listener_, *notification, callers_.of(*task)); });
    if (is_answered) {
      return;
    }
    task->recall({notification->call, notification->next_instruction});
  }
  listener_->fail(*notification, ENOSYS);
}

}  // namespace aca
