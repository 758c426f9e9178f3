// deadlines calm|ignored|handled
//
// Waits in every way that takes an absolute time, each for a few milliseconds, and prints a line
// for each: its name, how it ended, and "early" or "punctual". Unless it is calm, signals keep
// coming.

#include <fcntl.h>
#include <linux/futex.h>
#include <mqueue.h>
#include <semaphore.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <sys/timerfd.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <chrono>
#include <csignal>
#include <cstdint>
#include <cstdio>
#include <future>
#include <string>
#include <thread>

#include "tracees/tracee.h"

namespace aca::tracee {
namespace {

constexpr std::chrono::nanoseconds kWaitLength = std::chrono::milliseconds(15);

void try_deadline(const char* name, clockid_t clock, const auto& wait) {
  const auto start = std::chrono::steady_clock::now();
  timespec now{};
  ::clock_gettime(clock, &now);
  const long fraction = now.tv_nsec + kWaitLength.count();
  const timespec deadline{now.tv_sec + fraction / 1'000'000'000, fraction % 1'000'000'000};
  long result = 0;
  do {
    result = wait(&deadline);
  } while (result == -1 && errno == EINTR);
  const int error = errno;
  if (result == -1 && error == ENOSYS) {
    std::printf("%s is newer than this kernel\n", name);
    return;
  }
  const bool is_early = std::chrono::steady_clock::now() - start < kWaitLength;
  std::printf("%s %d %s ", name, clock, is_early ? "early" : "punctual");
  errno = error;
  report(result);
}

std::uint32_t id_of_idle_thread() {
  std::promise<pid_t> id;
  std::future<pid_t> known = id.get_future();
  std::thread([id = std::move(id)]() mutable {
    sigset_t all;
    ::sigfillset(&all);
    ::pthread_sigmask(SIG_BLOCK, &all, nullptr);
    id.set_value(::gettid());
    ::pause();
  }).detach();
  return static_cast<std::uint32_t>(known.get());
}

void try_futexes(clockid_t clock, std::uint32_t owner) {
  constexpr int kLockPi2 = 13;
  constexpr long kWaitMany = 449;
  constexpr long kWaitOne = 455;
  constexpr std::uint64_t kPrivateWord = 2 | FUTEX_PRIVATE_FLAG;
  std::uint32_t word = 0;
  std::uint32_t lock = owner;
  const auto futex = [&](const char* name, std::uint32_t* on, int operation) {
    try_deadline(name, clock, [&](const timespec* deadline) {
      return ::syscall(SYS_futex, on, operation, 0, deadline, &lock, FUTEX_BITSET_MATCH_ANY);
    });
  };
  const int which = clock == CLOCK_REALTIME ? FUTEX_CLOCK_REALTIME : 0;
  futex("shared-futex", &word, FUTEX_WAIT_BITSET | which);
  futex("private-futex", &word, FUTEX_WAIT_BITSET_PRIVATE | which);
  futex("requeue-pi", &word, FUTEX_WAIT_REQUEUE_PI_PRIVATE | which);
  futex("lock-pi2", &lock, kLockPi2 | FUTEX_PRIVATE_FLAG | which);
  if (clock == CLOCK_REALTIME) {
    futex("lock-pi", &lock, FUTEX_LOCK_PI_PRIVATE);
  }
  try_deadline("futex_waitv", clock, [&](const timespec* deadline) {
    const std::array<std::uint64_t, 3> waiter{0, reinterpret_cast<std::uint64_t>(&word),
                                              kPrivateWord};
    return ::syscall(kWaitMany, &waiter, 1, 0, deadline, clock);
  });
  try_deadline("futex_wait", clock, [&](const timespec* deadline) {
    return ::syscall(kWaitOne, &word, 0L, 1L, kPrivateWord, deadline, clock);
  });
}

void try_timers(clockid_t clock) {
  try_deadline("sleep", clock, [&](const timespec* deadline) {
    return ::syscall(SYS_clock_nanosleep, clock, TIMER_ABSTIME, deadline, nullptr);
  });

  sigset_t expiry;
  ::sigemptyset(&expiry);
  ::sigaddset(&expiry, SIGUSR1);
  ::sigprocmask(SIG_BLOCK, &expiry, nullptr);
  sigevent event{.sigev_signo = SIGUSR1, .sigev_notify = SIGEV_SIGNAL};
  timer_t timer{};
  must(::timer_create(clock, &event, &timer), "timer_create");
  bool is_armed = false;
  try_deadline("timer", clock, [&](const timespec* deadline) {
    // A second arming, after EINTR, could leave a signal for the next timer.
    if (const itimerspec setting{.it_value = *deadline}; !is_armed) {
      must(::timer_settime(timer, TIMER_ABSTIME, &setting, nullptr), "timer_settime");
      is_armed = true;
    }
    return ::sigwaitinfo(&expiry, nullptr);
  });

  if (const int file = ::timerfd_create(clock, 0); file >= 0) {
    try_deadline("timerfd", clock, [&](const timespec* deadline) {
      const itimerspec setting{.it_value = *deadline};
      must(::timerfd_settime(file, TFD_TIMER_ABSTIME, &setting, nullptr), "timerfd_settime");
      std::uint64_t expiries = 0;
      return ::read(file, &expiries, sizeof expiries);
    });
  }
}

void try_message_queue() {
  const std::string name = "/aca-deadlines-" + std::to_string(::getpid());
  mq_attr one_byte{.mq_maxmsg = 1, .mq_msgsize = 1};
  const mqd_t queue =
      must(::mq_open(name.c_str(), O_RDWR | O_CREAT | O_EXCL, 0600, &one_byte), "mq_open");
  ::mq_unlink(name.c_str());
  char byte = 0;
  try_deadline("receive", CLOCK_REALTIME, [&](const timespec* deadline) {
    return ::mq_timedreceive(queue, &byte, 1, nullptr, deadline);
  });
  must(::mq_send(queue, &byte, 1, 0), "mq_send");
  try_deadline("send", CLOCK_REALTIME, [&](const timespec* deadline) {
    return ::mq_timedsend(queue, &byte, 1, 0, deadline);
  });
}

// Even an ignored signal takes a traced task out of its wait, which the kernel then restarts.
void start_signals(bool handled) {
  ::signal(SIGALRM, handled ? +[](int) {} : SIG_IGN);
  const timeval period{.tv_usec = 6000};
  const itimerval often{period, period};
  must(::setitimer(ITIMER_REAL, &often, nullptr), "setitimer");
}

int try_deadlines(Arguments arguments) {
  const std::uint32_t owner = id_of_idle_thread();
  if (const std::string_view weather = arguments[0]; weather != "calm") {
    start_signals(weather == "handled");
  }
  for (const clockid_t clock : {CLOCK_REALTIME, CLOCK_MONOTONIC}) {
    try_futexes(clock, owner);
    try_timers(clock);
  }
  try_timers(CLOCK_TAI);
  try_message_queue();
  sem_t taken;
  ::sem_init(&taken, 0, 0);
  try_deadline("semaphore", CLOCK_REALTIME,
               [&](const timespec* deadline) { return ::sem_timedwait(&taken, deadline); });
  return 0;
}

const Tracee kDeadlines("deadlines", try_deadlines);

}  // namespace
}  // namespace aca::tracee
