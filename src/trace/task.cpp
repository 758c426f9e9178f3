#include "aca/trace/task.h"

#include "aca/trace/ptrace.h"
#include "aca/trace/task_table.h"
#include "aca/trace/visit.h"

namespace aca {

Task::Task(TaskTable& owner, pid_t thread, pid_t process)
    : table(owner), tid(thread), pid(process) {}

Task::~Task() = default;

void Task::resume(int signal) {
  if (signal == 0) {
    signal = std::exchange(withheld_signal, 0);
  }
  if (group->is_held && table.holder != this) {
    postponed_resume = signal;
    return;
  }
  postponed_resume.reset();
  motion = Motion::Running;
  is_settled = false;
  knows_arena = memory->has_arena();
  const bool steps = visit || is_stepping || table.stepped_calls != nullptr;
  tracing::resume(tid, steps ? tracing::Until::AnyCallStop : tracing::Until::Trap, signal);
}

void Task::recall(const RecalledCall& call) {
  recalled = call;
  interrupt();
}

void Task::interrupt() {
  if (motion == Motion::Running) {
    is_interrupted = true;
    unless_gone([&] { tracing::interrupt(tid); });
  }
}

}  // namespace aca
