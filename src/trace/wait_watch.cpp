#include "aca/trace/wait_watch.h"

#include <algorithm>

#include "aca/trace/proc.h"
#include "waits.h"

namespace aca {
namespace {

// Among more, each has its turn less often.
constexpr std::size_t kMostTasksAtOnce = 64;

void look_at(Task& task) {
  const auto call = task.visit ? std::nullopt : read_blocked_call(task.tid);
  if (!call || !waits::is_fragile(*call)) {
    return;
  }
  const std::uint64_t sleeps = waits::count_sleeps(task);
  if (!task.known_wait || task.known_wait->sleeps != sleeps) {
    task.known_wait = {*call, Clock::now(), sleeps};
  }
}

}  // namespace

void WaitWatch::look(const TaskTable& tasks) {
  const Clock::time_point now = Clock::now();
  if (now - last_look_ < kPeriod) {
    return;
  }
  last_look_ = now;
  const std::vector<Task*> all = tasks.all();
  for (Task* task : all) {
    if (task->wake_at && now >= *task->wake_at) {
      task->interrupt();
    }
  }
  for (std::size_t left = std::min(all.size(), kMostTasksAtOnce); left > 0; --left) {
    if (Task& task = *all[next_task_++ % all.size()]; task.motion == Task::Motion::Running) {
      look_at(task);
    }
  }
}

}  // namespace aca
