// file-calls FIRST_SEED SEEDS STEPS [threaded] [users] [chroot]
//
// For each seed, makes random file calls in a new playground. Prints each call with its outcome,
// and then the tree that is left.

#include <fcntl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <thread>

#include "random_call.h"
#include "tracees/tracee.h"

namespace aca::tracee {
namespace {

struct CallShape {
  const char* name;
  const char* signature;
};

// Some stand several times, to come up more often.
constexpr auto kCallShapes = std::to_array<CallShape>({
    {"openat", "DPOM"},        {"openat", "DPOM"},     {"openat", "DPOM"},
    {"openat", "DPOM"},        {"openat2", "DPH"},     {"openat2", "DPH"},
    {"openat2", "DPH"},        {"open", "POM"},        {"creat", "PM"},
    {"mkdirat", "DPM"},        {"mkdir", "PM"},        {"mknodat", "DPK0"},
    {"unlinkat", "DPE"},       {"unlink", "P"},        {"rmdir", "P"},
    {"symlinkat", "LDP"},      {"symlinkat", "LDP"},   {"symlink", "LP"},
    {"linkat", "DPDPI"},       {"linkat", "DPDPI"},    {"link", "PP"},
    {"renameat2", "DPDPR"},    {"renameat", "DPDP"},   {"rename", "PP"},
    {"truncate", "PN"},        {"ftruncate", "FN"},    {"chmod", "PM"},
    {"fchmod", "FM"},          {"fchmodat", "DPM"},    {"fchmodat2", "DPMA"},
    {"chown", "PUU"},          {"lchown", "PUU"},      {"fchown", "FUU"},
    {"fchownat", "DPUUA"},     {"utime", "PT"},        {"utimes", "PT"},
    {"futimesat", "DPT"},      {"utimensat", "DPTA"},  {"utimensat", "F0T0"},
    {"setxattr", "PXV"},       {"lsetxattr", "PXV"},   {"fsetxattr", "FXV"},
    {"removexattr", "PX"},     {"lremovexattr", "PX"}, {"fremovexattr", "FX"},
    {"removexattrat", "DPAX"}, {"chdir", "P"},         {"fchdir", "F"},
    {"execve", "PS"},          {"execveat", "DPSA"},
});

struct Variety {
  bool threaded;
  bool users;
  bool chroot;
};

// Describes a new descriptor, and moves it to a slot.
void keep_descriptor(int file, int slot) {
  struct stat status{};
  must(::fstat(file, &status), "fstat");
  std::printf("descriptor %d flags %o %d mode %o size %ld, now %d\n", file, ::fcntl(file, F_GETFL),
              ::fcntl(file, F_GETFD), status.st_mode, S_ISREG(status.st_mode) ? status.st_size : 0,
              slot);
  must(::dup2(file, slot), "dup2");
  ::close(file);
}

// Raw, since the C library would wake the idle thread. The saved id keeps the way back open.
void change_user(Dice& dice) {
  const long user = dice.pick({0, 1000, 1000, 65534});
  must(::syscall(SYS_setresuid, 0, 0, 0), "setresuid");
  must(::syscall(SYS_setresgid, user, user, 0), "setresgid");
  must(::syscall(SYS_setresuid, user, user, 0), "setresuid");
  std::printf("user %ld\n", user);
}

void take_step(Dice& dice, Playground& playground, const Variety& variety) {
  if (variety.users && dice.one_in(25)) {
    change_user(dice);
  }
  // Or most sequences would end up somewhere that lets nothing succeed.
  if (dice.one_in(15)) {
    playground.go_to_top();
  }
  const bool changes_root = variety.chroot && dice.one_in(15);
  const CallShape shape = changes_root ? CallShape{"chroot", "P"}
                                       : kCallShapes.at(static_cast<std::size_t>(
                                             dice.below(static_cast<int>(kCallShapes.size()))));
  const RandomCall call(dice, playground, shape.name, shape.signature);
  if (!call.is_fit()) {
    return;
  }
  const long result = call.make();
  const char* outcome = result < 0 ? ::strerrorname_np(errno) : "OK";
  std::printf("%s = %s\n", call.text().c_str(), outcome);
  if (result > 0) {
    keep_descriptor(static_cast<int>(result), kFirstSlot + dice.below(kSlots));
  } else if (result == 0 && changes_root) {
    playground.note_chroot();
  }
}

[[noreturn]] void play(Playground& playground, long seed, long steps, const Variety& variety) {
  playground.enter();
  if (variety.threaded) {
    std::thread(::pause).detach();
  }
  Dice dice(static_cast<std::uint32_t>(seed));
  ::umask(dice.pick<mode_t>({0, 0, 022}));
  for (long step = 0; step < steps && playground.can_all_be_named(); ++step) {
    take_step(dice, playground, variety);
  }
  std::fflush(stdout);
  ::_exit(0);
}

int file_calls(Arguments arguments) {
  const auto has = [&](std::string_view word) { return std::ranges::count(arguments, word) > 0; };
  const Variety variety{has("threaded"), has("users"), has("chroot")};
  std::setvbuf(stdout, nullptr, _IOFBF, BUFSIZ);
  ::close_range(STDERR_FILENO + 1, ~0U, 0);
  const long first = number(arguments[0]);
  for (long seed = first; seed < first + number(arguments[1]); ++seed) {
    Playground playground;
    std::printf("seed %ld\n", seed);
    std::fflush(stdout);
    const pid_t child = must(::fork(), "fork");
    if (child == 0) {
      play(playground, seed, number(arguments[2]), variety);
    }
    if (const int status = wait_for(child)) {
      return status;
    }
    playground.list_and_clear();
  }
  return 0;
}

// in-playground PATH...: says of each path whether a sequence would be let to use it.
int in_playground(Arguments arguments) {
  Playground playground;
  playground.enter();
  for (const char* path : arguments) {
    std::puts(playground.contains(AT_FDCWD, path) ? "inside" : "outside");
  }
  return 0;
}

const Tracee kFileCalls("file-calls", file_calls);
const Tracee kInPlayground("in-playground", in_playground);

}  // namespace
}  // namespace aca::tracee
