#include "aca/trace/hold.h"

#include <sys/syscall.h>

#include <algorithm>

#include "aca/trace/arch.h"
#include "aca/trace/proc.h"
#include "aca/trace/ptrace.h"
#include "aca/trace/task_table.h"

namespace aca {
namespace {

// A parent in vfork, a main thread that has exited, or a task in a long disk wait cannot stop.
// It will before it runs again, so only the call that it is in matters.
bool is_blocked_harmlessly(const Task& task) {
  const auto call = read_blocked_call(task.tid);
  const std::array<long, 8> swapping{
      SYS_close,  SYS_close_range, SYS_dup3,     SYS_chdir,
      SYS_fchdir, SYS_execve,      SYS_execveat, arch::traits().dup2_call};
  return call && (call->number == -1 || std::ranges::count(swapping, call->number) == 0);
}

}  // namespace

Hold::Hold(Task& holder, SharingGroups groups) : holder_(holder), groups_(std::move(groups)) {
  holder_.table.holder = &holder_;
  for (const auto& group : groups_) {
    group->is_held = true;
    for (Task* member : group->members) {
      // One that has just stopped would stop again as soon as it is let go, and so could lose
      // each of its turns to the next hold.
      if (member->motion == Task::Motion::Running && !tracing::is_stopped(member->tid)) {
        member->interrupt();
      }
    }
  }
}

Hold::~Hold() {
  holder_.table.holder = nullptr;
  for (const auto& group : groups_) {
    group->is_held = false;
    for (Task* member : group->members) {
      if (member->postponed_resume) {
        unless_gone([&] { member->resume(*member->postponed_resume); });
      }
    }
  }
}

bool Hold::is_complete() {
  const bool look_closer = Clock::now() - last_look_ > std::chrono::milliseconds(1);
  if (look_closer) {
    last_look_ = Clock::now();
  }
  const auto is_still = [&](Task* member) {
    if (member->motion == Task::Motion::Running && !member->is_settled && look_closer) {
      member->is_settled = is_blocked_harmlessly(*member);
    }
    return member->motion != Task::Motion::Running || member->is_settled;
  };
  return std::ranges::all_of(
      groups_, [&](const auto& group) { return std::ranges::all_of(group->members, is_still); });
}

bool Hold::covers(const SharingGroups& groups) const {
  return std::ranges::all_of(groups, [](const auto& group) { return group->is_held; }) &&
         holder_.table.holder == &holder_;
}

}  // namespace aca
