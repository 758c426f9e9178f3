#include <fcntl.h>
#include <sys/socket.h>
#include <sys/syscall.h>

#include <string>

#include "aca/base/files.h"
#include "aca/trace/proc.h"
#include "waits.h"

namespace aca::waits {
namespace {

constexpr std::size_t kBuffer = 1;
constexpr std::size_t kCount = 2;
constexpr std::size_t kSendFlags = 3;

}  // namespace

bool is_short_write(const SystemCall& call, long result) {
  return (call.number == SYS_write || call.number == SYS_sendto) && result > 0 &&
         to_word(result) < call.arguments[kCount];
}

// A write to a file is short for other reasons, and a second one could raise SIGXFSZ.
bool writes_all(const Task& task, const SystemCall& call) {
  if (call.number == SYS_sendto && (call.integer(kSendFlags) & ~MSG_NOSIGNAL) != 0) {
    return false;
  }
  const std::string descriptor = std::to_string(call.integer(0));
  const auto file = stat_at(AT_FDCWD, proc_path(task.tid, "fd/" + descriptor));
  const auto flags = ProcFields(task.tid, "fdinfo/" + descriptor).number("flags", 8);
  return file && (S_ISFIFO(file->mode) || S_ISSOCK(file->mode)) && flags &&
         (*flags & O_NONBLOCK) == 0;
}

Async<Reply> finish_write(Visit& visit, long written) {
  Task& task = visit.task();
  do {
    SystemCall rest = visit.call();
    rest.arguments[kBuffer] += to_word(written);
    rest.arguments[kCount] -= to_word(written);
    task.is_interrupted = false;
    const std::optional<long> result = co_await visit.run_unless_trapped(rest);
    if (!result || !(*result > 0 || *result == -EINTR || will_restart(*result))) {
      break;
    }
    written += *result > 0 ? *result : 0;
  } while (task.is_interrupted && is_short_write(visit.call(), written));
  co_return Reply::with(written);
}

}  // namespace aca::waits
