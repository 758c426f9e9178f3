// Many tasks, and many records.

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cstdio>
#include <string>
#include <thread>
#include <vector>

#include "tracees/tracee.h"

namespace aca::tracee {
namespace {

void touch(const std::string& name) {
  ::close(must(::open(name.c_str(), O_WRONLY | O_CREAT, 0644), name.c_str()));
}

// touch-many PREFIX COUNT: creates PREFIX0 and so on, and prints each number once it has.
int touch_many(Arguments arguments) {
  for (long index = 0; index < number(arguments[1]); ++index) {
    touch(arguments[0] + std::to_string(index));
    std::printf("%ld\n", index);
  }
  return 0;
}

// crowd processes|threads COUNT: each creates a file, and another once all are alive together.
int crowd(Arguments arguments) {
  const bool of_threads = std::string_view(arguments[0]) == "threads";
  const long count = number(arguments[1]);
  std::array<int, 2> arrivals{};
  std::array<int, 2> releases{};
  must(::pipe(arrivals.data()), "pipe");
  must(::pipe(releases.data()), "pipe");
  char byte = 0;
  // Threads share the limit on descriptors, so these calls use none.
  const auto live = [&](long index) {
    char token = 0;
    must(::mknod(("before" + std::to_string(index)).c_str(), S_IFREG | 0644, 0), "mknod");
    must(::write(arrivals[1], &token, 1), "write");
    must(::read(releases[0], &token, 1), "read");
    must(::mknod(("after" + std::to_string(index)).c_str(), S_IFREG | 0644, 0), "mknod");
  };

  std::vector<std::jthread> threads;
  std::vector<pid_t> children;
  for (long index = 0; index < count; ++index) {
    if (of_threads) {
      threads.emplace_back(live, index);
    } else if (children.emplace_back(must(::fork(), "fork")) == 0) {
      ::close(releases[1]);
      live(index);
      ::_exit(0);
    }
  }
  for (long index = 0; index < count; ++index) {
    must(::read(arrivals[0], &byte, 1), "read");
  }
  ::close(releases[1]);
  int status = 0;
  for (const pid_t child : children) {
    status |= wait_for(child);
  }
  return status;
}

const Tracee kTouchMany("touch-many", touch_many);
const Tracee kCrowd("crowd", crowd);

}  // namespace
}  // namespace aca::tracee
