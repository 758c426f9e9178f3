// Calls that wait for a seccomp listener, and come under the tracer after all.

#include "aca/trace/tracer.h"
#include "waits.h"

namespace aca {

void Tracer::visit_recalled(Task& task) {
  const auto [call, next_instruction] = *std::exchange(task.recalled, std::nullopt);
  // The interrupt may have made the kernel drop the answer and wind the task back.
  arch::Registers registers(task.tid);
  registers.aim(call, next_instruction);
  registers.replace_call(call);
  registers.store(task.tid);

  task.is_interrupted = false;
  task.visit = std::make_unique<Visit>(task, call, Visit::Place::AfterCall);
  task.visit->start(
      observer_.on_call(*task.visit, {.call = call, .filter_data = notified_->filter_data}));
  follow_visit(task);
}

// Until the listener has taken a call up, a signal can end it with an EINTR that the call itself
// would never give. True if that has taken a visit.
bool Tracer::mend_notified_call(Task& task, arch::Registers registers, int signal) {
  const auto call = notified_ ? registers.restarting_call(task.tid) : std::nullopt;
  const bool is_genuine = std::exchange(task.restart_is_genuine, false);
  if (!call || !notified_->includes(*call)) {
    return false;
  }
  if (is_genuine) {
    task.restart_is_genuine = waits::is_ignored(task, signal);
    return false;
  }
  if (arch::traits().marks_interrupted_calls) {
    registers.set_result(kRestartRegardless);
    registers.store(task.tid);
    return false;
  }
  // Here the kernel has decided before the stop, so the call goes first and the signal after it.
  task.withheld_signal = signal;
  task.recalled = {*call, registers.next_instruction() + arch::traits().call_instruction.size()};
  visit_recalled(task);
  return true;
}

}  // namespace aca
