// The stops of a task that stops at every call, trapped or not.

#include <utility>

#include "aca/trace/tracer.h"

namespace aca {

bool Tracer::visit_step(Task& task) {
  tracing::CallStop stop = tracing::call_stop(task.tid);
  if (stop.is_exit) {
    // An interrupt has no stop of its own then.
    return std::exchange(task.is_interrupted, false) &&
           mend_wait(task, arch::Registers(task.tid), 0);
  }
  if (task.is_stepping) {
    observer_.on_step(task, stop.call);
    stop = tracing::call_stop(task.tid);  // It may be another call now.
  }
  if (tasks_.stepped_calls == nullptr || !stop.is_native ||
      !tasks_.stepped_calls(task, stop.call)) {
    return false;
  }
  stop.is_stepped = true;
  task.visit = std::make_unique<Visit>(task, stop.call, Visit::Place::Entry);
  task.visit->start(observer_.on_call(*task.visit, stop));
  follow_visit(task);
  return true;
}

}  // namespace aca
