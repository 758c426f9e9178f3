// Reads and writes while other threads change what the descriptor stands for.

#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cstdio>
#include <string_view>
#include <thread>

#include "tracees/tracee.h"

namespace aca::tracee {
namespace {

// swap-transfers read|write TRIES: one descriptor is now `open-file` and now `flagged`. Prints
// whether any call has reached that one, which starts with an F.
int swap_transfers(Arguments arguments) {
  const bool writes = std::string_view(arguments[0]) == "write";
  const int open_file = must(::open("open-file", O_RDWR | O_APPEND), "open-file");
  const int flagged = must(::open("flagged", O_RDWR | O_APPEND), "flagged");
  const int shared = must(::dup(open_file), "dup");
  const long size = ::lseek(flagged, 0, SEEK_END);
  std::atomic<bool> is_over = false;
  std::thread rival([&] {
    while (!is_over) {
      ::dup3(flagged, shared, 0);
      ::dup3(open_file, shared, 0);
    }
  });
  long hits = 0;
  for (long tries = number(arguments[1]); tries > 0 && hits == 0; --tries) {
    char byte = 0;
    const long moved = writes ? ::write(shared, &byte, 1) : ::pread(shared, &byte, 1, 0);
    hits += moved == 1 && (writes ? ::lseek(flagged, 0, SEEK_END) > size : byte == 'F') ? 1 : 0;
  }
  is_over = true;
  rival.join();
  std::puts(hits > 0 ? "reached" : "never");
  return 0;
}

// A read that waits keeps its file when another thread closes the descriptor.
int close_under_read(Arguments /*arguments*/) {
  std::array<int, 2> ends{};
  must(::pipe(ends.data()), "pipe");
  std::atomic<pid_t> reader_id = 0;
  std::thread reader([&] {
    char byte = 0;
    reader_id = ::gettid();
    report(::read(ends[0], &byte, 1));
  });
  for (bool is_waiting = false; !is_waiting; ::usleep(1000)) {
    std::array<char, 64> text{};
    std::snprintf(text.data(), text.size(), "/proc/self/task/%d/stat", reader_id.load());
    if (FILE* status = std::fopen(text.data(), "re")) {
      is_waiting = std::fgets(text.data(), text.size(), status) != nullptr &&
                   std::string_view(text.data()).find(") S ") != std::string_view::npos;
      std::fclose(status);
    }
  }
  must(::close(ends[0]), "close");
  must(::write(ends[1], "x", 1), "write");
  reader.join();
  return 0;
}

const Tracee kSwapTransfers("swap-transfers", swap_transfers);
const Tracee kCloseUnderRead("close-under-read", close_under_read);

}  // namespace
}  // namespace aca::tracee
