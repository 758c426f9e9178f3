#include <sched.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <map>

#include "tracees/tracee.h"

namespace aca::tracee {
namespace {

std::map<std::string_view, Tracee::Main>& registry() {
  static std::map<std::string_view, Tracee::Main> tracees;
  return tracees;
}

}  // namespace

Tracee::Tracee(const char* name, Main main) noexcept {
  registry().emplace(name, main);
}

int run(Arguments words) {
  if (!words.empty() && registry().contains(words[0])) {
    return registry().at(words[0])(words.subspan(1));
  }
  std::fputs("usage: tracee NAME [ARGUMENT...], where NAME is one of:\n", stderr);
  for (const auto& [name, main] : registry()) {
    std::fprintf(stderr, "  %.*s\n", static_cast<int>(name.size()), name.data());
  }
  return 2;
}

void die(const char* what) {
  std::fprintf(stderr, "tracee: %s: %s\n", what, ::strerrorname_np(errno));
  ::_exit(99);
}

long number(const char* text) {
  return static_cast<long>(std::strtoul(text, nullptr, 0));
}

void report(long result) {
  std::puts(result == -1 ? ::strerrorname_np(errno) : "OK");
}

void give_way() {
  static const bool is_alone = [] {
    cpu_set_t allowed;
    return ::sched_getaffinity(0, sizeof allowed, &allowed) == 0 && CPU_COUNT(&allowed) == 1;
  }();
  // Not every time, or the two could fall into step.
  if (is_alone && ::random() % 2 == 0) {
    ::sched_yield();
  }
}

void exec(Arguments command) {
  ::execvp(command[0], command.data());
  die(command[0]);
}

int wait_for(int child) {
  int status = 0;
  must(::waitpid(child, &status, 0), "waitpid");
  return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

}  // namespace aca::tracee

int main(int argc, char** argv) {
  std::setvbuf(stdout, nullptr, _IOLBF, 0);
  return aca::tracee::run({argv + 1, argv + argc});
}
