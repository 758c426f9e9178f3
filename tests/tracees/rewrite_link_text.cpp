#include <unistd.h>

#include <array>
#include <atomic>
#include <cstdint>
#include <cstdio>
#include <cstring>
#include <set>
#include <string>
#include <thread>

#include "tracees/tracee.h"

namespace aca::tracee {
namespace {

// rewrite-link-text TRIES: makes links while a thread flips their text between "good" and "evil",
// and prints each text that a link has had. It goes on until there is one.
int rewrite_link_text(Arguments arguments) {
  std::atomic<std::uint64_t> text = 0;
  const auto say = [&](const char* word) {
    std::uint64_t bytes = 0;
    std::memcpy(&bytes, word, 4);
    text = bytes;
  };
  say("good");
  std::set<std::string> made;
  {
    const std::jthread flipper([&](const std::stop_token& stop) {
      for (bool is_evil = true; !stop.stop_requested(); is_evil = !is_evil) {
        say(is_evil ? "evil" : "good");
        std::this_thread::yield();
      }
    });
    for (long left = number(arguments[0]); left > 0 || made.empty(); --left) {
      if (::symlink(reinterpret_cast<const char*>(&text), "link") == 0) {
        std::array<char, 8> found{};
        must(::readlink("link", found.data(), found.size() - 1), "readlink");
        made.insert(found.data());
        ::unlink("link");
      }
    }
  }
  for (const std::string& word : made) {
    std::puts(word.c_str());
  }
  return 0;
}

const Tracee kRewriteLinkText("rewrite-link-text", rewrite_link_text);

}  // namespace
}  // namespace aca::tracee
