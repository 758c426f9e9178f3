#include "stepping.h"

#include <sys/syscall.h>

#include <algorithm>

#include "aca/calls/transfers.h"
#include "aca/trace/proc.h"
#include "aca/trace/visit.h"

namespace aca {
namespace {

// A write that is interrupted would come out short.
bool may_wait_for_input(const SystemCall& call) {
  constexpr std::array<long, 6> kWaiting{SYS_read,   SYS_readv,    SYS_preadv2,
                                         SYS_splice, SYS_sendfile, SYS_ioctl};
  return std::ranges::count(kWaiting, call.number) > 0;
}

}  // namespace

void Stepping::start() {
  const bool is_new = std::exchange(tasks_.stepped_calls, is_about_transfers) == nullptr;
  started_ = Clock::now();
  for (Task* task : tasks_.all()) {
    if (task->visit ? may_wait_for_input(task->visit->call()) : is_new) {
      task->interrupt();
    }
  }
}

// A task that is blocked will stop before it runs on. One that has not had a CPU for so long will
// stop as it gets one.
bool Stepping::has_taken_hold() const {
  return Clock::now() - started_ > std::chrono::seconds(1) ||
         std::ranges::none_of(tasks_.all(), [](const Task* task) {
           return task->is_interrupted && task->motion == Task::Motion::Running &&
                  !read_blocked_call(task->tid);
         });
}

}  // namespace aca
