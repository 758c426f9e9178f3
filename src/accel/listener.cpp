#include "aca/accel/listener.h"

#include <fcntl.h>
#include <linux/seccomp.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>

#include <algorithm>
#include <cerrno>
#include <utility>

namespace aca {
namespace {

// Newer than some headers: from Linux 5.14 and 5.19.
constexpr std::uint32_t kAddAndAnswer = 1U << 1;
constexpr unsigned long kWaitKillably = 1U << 5;

}  // namespace

Fd Listener::install(std::vector<sock_filter> filter) {
  const sock_fprog program{static_cast<unsigned short>(filter.size()), filter.data()};
  const unsigned long flags =
      SECCOMP_FILTER_FLAG_NEW_LISTENER | SECCOMP_FILTER_FLAG_SPEC_ALLOW | kWaitKillably;
  return Fd(static_cast<int>(::syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER, flags, &program)));
}

// SECCOMP_USER_NOTIF_FD_SYNC_WAKE_UP stays off. It would bring us to the task's CPU, and the task,
// which is woken for its descriptor while we still run, would have to leave for a cold one.
Listener::Listener(Fd descriptor) : descriptor_(std::move(descriptor)) {}

std::optional<Notification> Listener::receive() const {
  seccomp_notif received{};
  if (::ioctl(descriptor_.get(), SECCOMP_IOCTL_NOTIF_RECV, &received) != 0) {
    return std::nullopt;
  }
  Notification notification{received.id,
                            static_cast<pid_t>(received.pid),
                            {received.data.nr},
                            Remote{received.data.instruction_pointer}};
  std::ranges::copy(received.data.args, notification.call.arguments.begin());
  return notification;
}

bool Listener::fail(const Notification& notification, int error) const {
  seccomp_notif_resp answer{.id = notification.id, .error = -error};
  return ::ioctl(descriptor_.get(), SECCOMP_IOCTL_NOTIF_SEND, &answer) == 0;
}

long Listener::give(const Notification& notification, const Fd& file, bool close_on_exec) const {
  seccomp_notif_addfd gift{.id = notification.id,
                           .flags = kAddAndAnswer,
                           .srcfd = static_cast<std::uint32_t>(file.get()),
                           .newfd_flags = close_on_exec ? O_CLOEXEC : 0U};
  const int number = ::ioctl(descriptor_.get(), SECCOMP_IOCTL_NOTIF_ADDFD, &gift);
  return number >= 0 ? number : -errno;
}

}  // namespace aca
