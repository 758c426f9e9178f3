// How the supervisor waits for its tasks, its listener, the front, the log and actl.

#include <poll.h>
#include <sys/signalfd.h>

#include <array>

#include "supervisor.h"

namespace aca {
namespace {

constexpr int kRestlessWait = 2;
constexpr int kIdleWait = WaitWatch::kPeriod.count();

}  // namespace

void Supervisor::serve_until(const std::function<bool()>& done,
                             std::optional<Clock::time_point> deadline) {
  while (!done() && !(deadline && Clock::now() >= *deadline)) {
    const bool is_restless = tracer_.is_restless() || (live_ && live_->is_restless());
    if (is_restless) {
      handler_.hurry();
    }
    tracer_.watch_waits();
    if (!serve_eagerly()) {
      serve_within(is_restless || deadline ? kRestlessWait : kIdleWait, true);
    }
    if (is_restless) {
      tracer_.serve();
    }
    reporter_.catch_up();
  }
}

// This asks for the tasks' news directly. SIGCHLD stays pending, and costs them nothing more.
bool Supervisor::serve_eagerly() {
  if (!eagerness_.wants_to_look()) {
    return false;
  }
  const Clock::time_point end = Clock::now() + Eagerness::kMoment;
  bool has_served = false;
  do {
    has_served = serve_within(0, false);
    has_served = tracer_.serve() || has_served;
  } while (!has_served && Clock::now() < end);
  eagerness_.note_outcome(has_served);
  return has_served;
}

bool Supervisor::serve_within(int milliseconds, bool listens_for_tasks) {
  std::array<pollfd, 5> watched{{{listens_for_tasks ? child_signals_.get() : -1, POLLIN},
                                 {has_front_ ? front_.descriptor() : -1, POLLIN},
                                 {recorder_.alarm(), POLLIN},
                                 {notifications_.descriptor(), POLLIN},
                                 {live_ ? live_->descriptor() : -1, POLLIN}}};
  const bool has_news = ::poll(watched.data(), watched.size(), milliseconds) > 0;
  const auto& [tasks, front, log, listener, control] = watched;
  if (live_) {
    live_->attend(control.revents != 0);
  }
  if (front.revents != 0) {
    hear_front();
  }
  if (log.revents != 0) {
    recorder_.check();
  }
  if (listener.revents != 0) {
    notifications_.serve((listener.revents & POLLIN) != 0);
  }
  if (signalfd_siginfo signal{}; tasks.revents != 0) {
    [[maybe_unused]] const ssize_t taken = ::read(child_signals_.get(), &signal, sizeof signal);
    tracer_.serve();
  }
  return has_news;
}

}  // namespace aca
