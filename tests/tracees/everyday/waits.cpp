// disturbed-wait WAIT DISTURBANCE HOW_OFTEN MILLISECONDS
//
// Makes a call that waits for that long, while another thread disturbs it: "once", late in the
// wait, or "always". Prints how the call ended, and how many milliseconds it took.

#include <fcntl.h>
#include <pthread.h>
#include <sys/epoll.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <chrono>
#include <csignal>
#include <cstdio>
#include <cstring>
#include <string>
#include <thread>

#include "tracees/tracee.h"

namespace aca::tracee {
namespace {

using std::chrono::milliseconds;
using std::chrono::steady_clock;

long wait_on_socket(timeval limit) {
  std::array<int, 2> ends{};
  must(::socketpair(AF_UNIX, SOCK_STREAM, 0, ends.data()), "socketpair");
  must(::setsockopt(ends[0], SOL_SOCKET, SO_RCVTIMEO, &limit, sizeof limit), "setsockopt");
  char byte = 0;
  return ::recv(ends[0], &byte, 1, 0);
}

long wait_in(std::string_view kind, long length) {
  const timespec limit{length / 1000, length % 1000 * 1'000'000};
  epoll_event event{};
  if (kind == "epoll_wait") {
    return ::epoll_wait(::epoll_create1(0), &event, 1, static_cast<int>(length));
  }
  if (kind == "sigtimedwait") {
    sigset_t none;
    ::sigemptyset(&none);
    return ::sigtimedwait(&none, nullptr, &limit);
  }
  if (kind == "recv") {
    return wait_on_socket({limit.tv_sec, limit.tv_nsec / 1000});
  }
  return ::nanosleep(&limit, nullptr);
}

void disturb(std::string_view how, pthread_t victim) {
  if (how == "hold") {
    // No name leads to this file, so acarun has to stop whoever could swap its descriptor.
    const int file = must(::open("nameless", O_RDWR | O_CREAT, 0600), "open");
    must(::unlink("nameless"), "unlink");
    must(::fchmod(file, 0600), "fchmod");
    ::close(file);
  } else {
    ::pthread_kill(victim, how == "handled" ? SIGUSR1 : how == "ignored" ? SIGUSR2 : SIGCHLD);
  }
}

// Runs `work` while `how` is done to this thread, first after `delay`.
long while_disturbed(std::string_view how, bool always, milliseconds delay, const auto& work) {
  std::signal(SIGUSR1, [](int) {});
  std::signal(SIGUSR2, SIG_IGN);
  std::atomic<bool> done = false;
  std::thread other([&, victim = ::pthread_self()] {
    std::this_thread::sleep_for(delay);
    do {
      disturb(how, victim);
      std::this_thread::sleep_for(milliseconds(5));
    } while (always && !done);
  });
  const long result = work();
  done = true;
  other.join();
  return result;
}

int disturbed_wait(Arguments arguments) {
  const bool always = std::string_view(arguments[2]) == "always";
  const long length = number(arguments[3]);
  while_disturbed(arguments[1], always, milliseconds(always ? 0 : length * 9 / 10), [&] {
    const auto start = steady_clock::now();
    report(wait_in(arguments[0], length));
    return std::printf("%ld\n", static_cast<long>((steady_clock::now() - start) / milliseconds(1)));
  });
  return 0;
}

// disturbed-write DISTURBANCE pipe|socket: prints how much of one large write got to a slow reader.
int disturbed_write(Arguments arguments) {
  const bool is_pipe = std::string_view(arguments[1]) == "pipe";
  std::array<int, 2> ends{};
  must(is_pipe ? ::pipe(ends.data()) : ::socketpair(AF_UNIX, SOCK_STREAM, 0, ends.data()), "pipe");
  std::string sent;
  for (int line = 0; sent.size() < 1'000'000; ++line) {
    sent += std::to_string(line) + "\n";
  }
  std::string received;
  std::thread reader([&] {
    std::string piece(65536, '\0');
    while (const long count = must(::read(ends[0], piece.data(), piece.size()), "read")) {
      received.append(piece, 0, static_cast<std::size_t>(count));
      std::this_thread::sleep_for(milliseconds(4));
    }
  });
  const long written = while_disturbed(arguments[0], true, milliseconds(0), [&] {
    return is_pipe ? ::write(ends[1], sent.data(), sent.size())
                   : ::send(ends[1], sent.data(), sent.size(), 0);
  });
  ::close(ends[1]);
  reader.join();
  std::puts(written == std::ssize(sent) && received == sent ? "all" : "a part");
  return 0;
}

const Tracee kDisturbedWait("disturbed-wait", disturbed_wait);
const Tracee kDisturbedWrite("disturbed-write", disturbed_write);

}  // namespace
}  // namespace aca::tracee
