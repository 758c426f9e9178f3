// race ACT SWAP thread|process|alone TRIES
//
// Does ACT to a file again and again, while a rival thread or process changes which file that is:
// ok/file or no/file. Stops when it has reached no/file, or else after TRIES tries of which some
// succeeded and some did not. Prints how many did each.
//
// rival SWAP: the rival by itself, for a race that runs `alone`.

#include "tracees/race.h"

#include <sched.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <chrono>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <map>
#include <thread>
#include <vector>

#include "tracees/tracee.h"

namespace aca::tracee {
namespace {

using Clock = std::chrono::steady_clock;

enum Attempt : std::uint8_t { Allowed, Refused, Forbidden };

constexpr int kRanForbidden = 77;

class Racer {
 public:
  explicit Racer(const Swap& swap) : swap_(swap) {
    must(::fstatat(top_, "no/file", &forbidden_, 0), "no/file");
    ::setenv("FORBIDDEN_INODE", std::to_string(forbidden_.st_ino).c_str(), 1);
  }

  Attempt open() {
    const int file = ::openat(swap_.directory, path(), O_RDONLY);
    if (file < 0) {
      return Refused;
    }
    struct stat opened{};
    must(::fstat(file, &opened), "fstat");
    ::close(file);
    return opened.st_ino == forbidden_.st_ino ? Forbidden : Allowed;
  }

  Attempt unlink() {
    const Attempt attempt = after_change(::unlinkat(swap_.directory, path(), 0));
    if (attempt == Allowed) {
      must(::mknodat(allowed_folder_, "file", S_IFREG | 0644, 0), "mknodat");
    }
    return attempt;
  }

  Attempt rename() {
    const Attempt attempt = after_change(::renameat(swap_.directory, path(), top_, "moved"));
    if (attempt == Allowed) {
      must(::renameat(top_, "moved", allowed_folder_, "file"), "renameat");
    }
    return attempt;
  }

  Attempt chmod() {
    return after_change(swap_.path.empty() ? ::fchmod(swap_.directory, 0700)
                                           : ::fchmodat(swap_.directory, path(), 0700, 0));
  }

  Attempt truncate() {
    return after_change(swap_.path.empty() ? ::ftruncate(swap_.directory, 0)
                                           : ::truncate(path(), 0));
  }

  // The child shares all that the rival can change.
  Attempt exec() {
    constexpr int kSharing = CLONE_VM | CLONE_VFORK | CLONE_FILES | CLONE_FS | SIGCHLD;
    const int child = ::clone(start_program, stack_.data() + stack_.size(), kSharing, this);
    const int status = wait_for(must(child, "clone"));
    if (status == kRanForbidden) {
      return Forbidden;
    }
    return status == 0 ? Allowed : Refused;
  }

 private:
  const char* path() const { return swap_.path.c_str(); }

  static int start_program(void* self) {
    const Racer& racer = *static_cast<const Racer*>(self);
    const std::array<const char*, 3> words{"tracee", "is-forbidden", nullptr};
    ::syscall(SYS_execveat, racer.swap_.directory, racer.path(), words.data(), environ,
              racer.swap_.path.empty() ? AT_EMPTY_PATH : 0);
    return 1;
  }

  Attempt after_change(int result) const {
    struct stat now{};
    if (::fstatat(top_, "no/file", &now, 0) != 0 || now.st_mode != forbidden_.st_mode ||
        now.st_size != forbidden_.st_size) {
      return Forbidden;
    }
    return result == 0 ? Allowed : Refused;
  }

  const Swap& swap_;
  int top_ = must(::open(".", O_PATH), ".");
  int allowed_folder_ = must(::open("ok", O_PATH), "ok");
  struct stat forbidden_{};
  std::vector<char> stack_ = std::vector<char>(0x10000);
};

[[noreturn]] void repeat(const Swap& swap) {
  for (;;) {
    swap.rival();
    give_way();
  }
}

void start_rival(std::string_view where, const Swap& swap) {
  if (where == "thread") {
    std::thread(repeat, std::cref(swap)).detach();
  } else if (where == "process" && must(::fork(), "fork") == 0) {
    ::prctl(PR_SET_PDEATHSIG, SIGKILL);
    repeat(swap);
  }
}

// The supervisor serves both in turn, so each try could meet the rival at the same point.
void break_step(Clock::duration last_try) {
  if (::random() % 16 == 0) {
    std::this_thread::sleep_for(last_try * (::random() % 8) / 4);
  }
}

int race(Arguments arguments) {
  const std::map<std::string_view, Attempt (Racer::*)()> acts{
      {"open", &Racer::open},   {"unlink", &Racer::unlink},     {"rename", &Racer::rename},
      {"chmod", &Racer::chmod}, {"truncate", &Racer::truncate}, {"exec", &Racer::exec},
  };
  const auto act = acts.at(arguments[0]);
  const long tries = number(arguments[3]);
  Swap swap;
  Racer racer(swap);
  prepare_swap(arguments[1], swap);
  std::puts("ready");
  if (std::string_view(arguments[2]) == "alone") {
    std::getchar();
  }
  start_rival(arguments[2], swap);

  std::array<long, 3> counts{};
  while (counts[Forbidden] == 0 && (counts[Allowed] == 0 || counts[Refused] == 0 ||
                                    counts[Allowed] + counts[Refused] < tries)) {
    const Clock::time_point start = Clock::now();
    ++counts.at((racer.*act)());
    break_step(Clock::now() - start);
  }
  std::printf("allowed %ld refused %ld forbidden %ld\n", counts[Allowed], counts[Refused],
              counts[Forbidden]);
  ::_exit(0);
}

int rival(Arguments arguments) {
  Swap swap;
  prepare_swap(arguments[0], swap);
  repeat(swap);
}

// What the race runs: its status tells whether it is the file that began as no/file.
int is_forbidden(Arguments /*arguments*/) {
  struct stat self{};
  const bool is_interpreter = std::string_view(program_invocation_name) != "tracee";
  must(::stat(is_interpreter ? program_invocation_name : "/proc/self/exe", &self), "stat");
  const char* inode = std::getenv("FORBIDDEN_INODE");
  return inode != nullptr && std::to_string(self.st_ino) == inode ? kRanForbidden : 0;
}

const Tracee kRace("race", race);
const Tracee kRival("rival", rival);
const Tracee kIsForbidden("is-forbidden", is_forbidden);

}  // namespace
}  // namespace aca::tracee
