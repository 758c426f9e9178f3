// open-in-storm FILE COUNT   opens FILE and /dev/null under a fast timer, then a FIFO that waits
// describe-opens NAME...     prints the number and flags of descriptors, until none is left

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>

#include "tracees/tracee.h"

namespace aca::tracee {
namespace {

// Set anew for each open, so that even a slow machine gets on between signals.
void signal_after(long microseconds, long again = 0) {
  const itimerval timer{.it_interval = {0, again}, .it_value = {0, microseconds}};
  must(::setitimer(ITIMER_REAL, &timer, nullptr), "setitimer");
}

int open_in_storm(Arguments arguments) {
  struct sigaction action{};
  action.sa_handler = [](int) {};
  must(::sigaction(SIGALRM, &action, nullptr), "sigaction");
  int failed = 0;
  for (long left = number(arguments[1]); left > 0; --left) {
    for (const char* name : {static_cast<const char*>(arguments[0]), "/dev/null"}) {
      signal_after(1 + left % 40);
      failed += ::close(::open(name, O_RDONLY)) != 0 ? 1 : 0;
    }
  }
  signal_after(0);
  std::printf("failed: %d\nwaiting open: ", failed);
  must(::mkfifo("fifo", 0600), "mkfifo");
  signal_after(20'000, 20'000);
  report(::open("fifo", O_RDONLY));
  signal_after(0);
  return 0;
}

int describe_opens(Arguments names) {
  for (const char* name : names) {
    for (const int flags :
         {O_RDONLY, O_CLOEXEC, O_NONBLOCK, O_NOFOLLOW, O_NOCTTY, O_DIRECTORY, O_SYNC}) {
      const int file = ::open(name, flags);
      std::printf("%d %o %d\n", file, ::fcntl(file, F_GETFL), ::fcntl(file, F_GETFD));
    }
  }
  const rlimit few{3, 3};
  must(::setrlimit(RLIMIT_NOFILE, &few), "setrlimit");
  report(::open(names[0], O_RDONLY));
  return 0;
}

const Tracee kOpenInStorm("open-in-storm", open_in_storm);
const Tracee kDescribeOpens("describe-opens", describe_opens);

}  // namespace
}  // namespace aca::tracee
