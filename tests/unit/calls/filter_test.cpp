#include "aca/calls/filter.h"

#include <fcntl.h>
#include <linux/futex.h>
#include <linux/seccomp.h>
#include <sched.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/syscall.h>

#include <csignal>
#include <cstring>

#include "aca/calls/table.h"
#include "aca/trace/address_space.h"
#include "aca/trace/arch.h"
#include "support/catch.h"

namespace aca {
namespace {

constexpr std::uint32_t kTrapped = SECCOMP_RET_TRACE | kTrapMark;
constexpr std::uint32_t kFree = SECCOMP_RET_ALLOW;
constexpr std::uint32_t kMissing = SECCOMP_RET_ERRNO | ENOSYS;

bool holds(const sock_filter& jump, std::uint32_t value) {
  switch (BPF_OP(jump.code)) {
    case BPF_JEQ:
      return value == jump.k;
    case BPF_JGT:
      return value > jump.k;
    case BPF_JGE:
      return value >= jump.k;
    case BPF_JSET:
      return (value & jump.k) != 0;
    default:
      throw Error("an unknown jump");
  }
}

// As much of classic BPF as the filter uses.
std::uint32_t interpret(const std::vector<sock_filter>& code, const seccomp_data& data) {
  std::array<std::uint32_t, sizeof data / 4> words{};
  std::memcpy(words.data(), &data, sizeof data);
  std::uint32_t value = 0;
  for (std::size_t next = 0;;) {
    const sock_filter& step = code.at(next++);
    switch (step.code) {
      case BPF_RET | BPF_K:
        return step.k;
      case BPF_LD | BPF_W | BPF_ABS:
        value = words.at(step.k / 4);
        break;
      case BPF_ALU | BPF_AND | BPF_K:
        value &= step.k;
        break;
      case BPF_JMP | BPF_JA:
        next += step.k;
        break;
      default:
        next += holds(step, value) ? step.jt : step.jf;
    }
  }
}

class Filter {
 public:
  explicit Filter(const Needs& needs = {}) : code_(build_filter(needs)) {}

  std::uint32_t operator()(long number, auto... arguments) const {
    return interpret(code_, {.nr = static_cast<int>(number),
                             .arch = arch::traits().audit_arch,
                             .args = {static_cast<std::uint64_t>(arguments)...}});
  }

 private:
  std::vector<sock_filter> code_;
};

Needs refusing(Operation operation) {
  return {.interest = {.refusable = {operation}}};
}

Needs everything() {
  Needs needs{.protects_files = true, .credentials_can_change = true, .needs_dumpable_tasks = true};
  needs.interest.shifts_clock = true;
  for (std::uint8_t index = 0; index < static_cast<std::uint8_t>(Operation::Count); ++index) {
    needs.interest.refusable.add(static_cast<Operation>(index));
  }
  return needs;
}

TEST_CASE("a call outside the table is never trapped, and one beyond it does not exist") {
  const Filter filter(everything());
  for (long number = 0; number <= kHighestCall; ++number) {
    CAPTURE(number);
    CHECK((find_call(number) != nullptr || filter(number) == kFree));
  }
  CHECK(filter(kHighestCall + 1) == kMissing);
  CHECK(filter(0x3fff'ffff) == kMissing);
  CHECK(filter(-1) == kFree);
  CHECK(build_filter(everything()).size() <= BPF_MAXINSNS);
}

TEST_CASE("each call that takes a path is trapped when everything is judged") {
  const Filter filter(everything());
  for (const CallRow& row : all_calls()) {
    if (row.first.path && row.number() != CallRow::kAbsent) {
      CAPTURE(std::string(row.name));
      CHECK(filter(row.number()) == kTrapped);
    }
  }
}

TEST_CASE("every call of another ABI is trapped") {
  CHECK(interpret(build_filter({}), {.nr = SYS_getpid, .arch = ~arch::traits().audit_arch}) ==
        kTrapped);
  if (const std::uint32_t bit = arch::traits().foreign_call_bit) {
    CHECK(Filter()(SYS_getpid | bit) == kTrapped);
  }
}

TEST_CASE("a read-only open is trapped only if reads are judged or recorded") {
  CHECK(Filter()(SYS_openat, 0, 0, O_RDONLY | O_CLOEXEC | O_DIRECTORY) == kFree);
  CHECK(Filter(refusing(Operation::Read))(SYS_openat, 0, 0, O_RDONLY) == kTrapped);
  CHECK(Filter({.interest = {.recorded = {Operation::Read}}})(SYS_openat) == kTrapped);
  CHECK(Filter({.interest = {.hides_environment = true}})(SYS_openat) == kTrapped);
  CHECK(Filter(refusing(Operation::Read))(SYS_openat, 0, 0, O_PATH) == kFree);
}

TEST_CASE("looks at attributes, signals to threads and IPC are trapped only for labels") {
  const auto needs_only = [](Operation wanted, auto... call) {
    Needs others = everything();
    others.interest.refusable = {Operation::Read, Operation::Write, Operation::Connect};
    return Filter(others)(call...) == kFree && Filter(refusing(wanted))(call...) == kTrapped;
  };
  CHECK(needs_only(Operation::Examine, SYS_openat, 0, 0, O_PATH));
  CHECK(needs_only(Operation::Examine, SYS_newfstatat));
  CHECK(needs_only(Operation::Examine, SYS_readlinkat));
  CHECK(needs_only(Operation::SignalProcess, SYS_tgkill, 7, 7, 1));
  CHECK(needs_only(Operation::SignalProcess, SYS_fcntl, 0, F_SETOWN));
  CHECK(needs_only(Operation::UseIpc, SYS_shmat));
  CHECK(Filter(refusing(Operation::Examine))(SYS_fstat) == kFree);
}

TEST_CASE("an exec is trapped only if something depends on the program") {
  const long call = GENERATE(SYS_execve, SYS_execveat);
  CHECK(Filter({.watches_programs = true})(call) == kTrapped);
  CHECK(Filter({.watches_programs = false})(call) == kFree);
}

TEST_CASE("an open that could change something is always trapped") {
  CHECK(Filter()(SYS_openat, 0, 0, GENERATE(O_WRONLY, O_RDWR, O_CREAT, O_TRUNC, O_TMPFILE)) ==
        kTrapped);
  CHECK(Filter()(SYS_openat2) == kTrapped);
}

TEST_CASE("a change of attributes is trapped only for a rule on it, or to protect the log") {
  const auto [number, operation] = GENERATE(table<long, Operation>({
      {SYS_ftruncate, Operation::Truncate},
      {SYS_fchmodat, Operation::Chmod},
      {SYS_fchown, Operation::Chown},
      {SYS_utimensat, Operation::SetTimes},
      {SYS_setxattr, Operation::SetAcl},
      {SYS_fremovexattr, Operation::SetCapabilities},
  }));
  CHECK(Filter(refusing(Operation::Read))(number) == kFree);
  CHECK(Filter(refusing(operation))(number) == kTrapped);
  CHECK(Filter({.protects_files = true})(number) == kTrapped);
}

TEST_CASE("side doors are watched under any policy, and their harmless uses are not") {
  const Filter filter({.supervisor = 100, .front = 99});
  CHECK(filter(SYS_io_uring_setup) == kMissing);
  CHECK(filter(SYS_clone3) == kMissing);
  CHECK(filter(SYS_clone, CLONE_UNTRACED | SIGCHLD) == kTrapped);
  CHECK(filter(SYS_clone, CLONE_VM | CLONE_THREAD) == kFree);
  CHECK(filter(SYS_ioctl, 0, TIOCSTI) == kTrapped);
  CHECK(filter(SYS_ioctl, 0, TIOCSTI | 1UL << 32) == kTrapped);
  CHECK(filter(SYS_ioctl, 0, TIOCGWINSZ) == kFree);
  CHECK(filter(SYS_kill, 100, SIGTERM) == kTrapped);
  CHECK(filter(SYS_kill, 100, 0) == kFree);
  CHECK(filter(SYS_tgkill, 99, 99, SIGTERM) == kTrapped);
  CHECK(filter(SYS_tgkill, 100, 101, SIGTERM) == kTrapped);
  CHECK(filter(SYS_tgkill, 200, 201, SIGURG) == kFree);
  CHECK(filter(SYS_fcntl, 0, F_SETSIG, SIGKILL) == kTrapped);
  CHECK(filter(SYS_fcntl, 0, F_SETFD, FD_CLOEXEC) == kFree);
  CHECK(filter(SYS_prctl, PR_SET_SECCOMP) == kTrapped);
  CHECK(filter(SYS_prctl, PR_SET_NAME) == kFree);
}

TEST_CASE("time calls are trapped only if a clock is shifted, and only for the wall clock") {
  const bool shifts = GENERATE(false, true);
  const Filter filter({.interest = {.shifts_clock = shifts}});
  const std::uint32_t if_shifted = shifts ? kTrapped : kFree;
  const std::uint64_t deadline = GENERATE(0x1000UL, 1UL << 32);
  constexpr int kWallWait = FUTEX_WAIT_BITSET_PRIVATE | FUTEX_CLOCK_REALTIME;
  CHECK(filter(SYS_clock_gettime, CLOCK_TAI) == if_shifted);
  CHECK(filter(SYS_clock_gettime, CLOCK_THREAD_CPUTIME_ID) == kFree);
  CHECK(filter(SYS_clock_nanosleep, CLOCK_REALTIME, TIMER_ABSTIME, deadline) == if_shifted);
  CHECK(filter(SYS_clock_nanosleep, CLOCK_REALTIME, 0, deadline) == kFree);
  CHECK(filter(SYS_clock_nanosleep, CLOCK_MONOTONIC, TIMER_ABSTIME, deadline) == kFree);
  CHECK(filter(SYS_futex, 0, kWallWait, 0, deadline) == if_shifted);
  CHECK(filter(SYS_futex, 0, kWallWait, 0, 0) == kFree);
  CHECK(filter(SYS_futex, 0, FUTEX_WAIT_BITSET_PRIVATE, 0, deadline) == kFree);
  CHECK(filter(SYS_futex, 0, FUTEX_WAKE_PRIVATE, 1, deadline) == kFree);
  CHECK(filter(SYS_mq_timedsend, 0, 0, 0, 0, deadline) == if_shifted);
  CHECK(filter(SYS_mq_timedsend) == kFree);
  CHECK(filter(SYS_timerfd_settime, 0, TIMER_ABSTIME) == if_shifted);
  CHECK(filter(SYS_timerfd_settime, 0, 0) == kFree);
}

TEST_CASE("memory calls are trapped only where they could reach the arena") {
  const Filter filter;
  constexpr std::uint64_t kLimit = to_word(kArenaLimit);
  constexpr std::uint64_t kTag = std::uint64_t{0x5a} << 56;
  for (const long number : {SYS_munmap, SYS_mprotect, SYS_pkey_mprotect, SYS_madvise, SYS_mremap}) {
    CAPTURE(number);
    CHECK(filter(number, 0) == kTrapped);
    CHECK(filter(number, kLimit - 1) == kTrapped);
    CHECK(filter(number, to_word(arena_place(0)) | kTag) == kTrapped);
    CHECK(filter(number, kLimit) == kFree);
    CHECK(filter(number, 0x7f00'0010'0000) == kFree);
  }
  CHECK(filter(SYS_mmap, kLimit - 1, 1, 0, MAP_FIXED) == kTrapped);
  CHECK(filter(SYS_mmap, 0, 1, 0, MAP_PRIVATE) == kFree);
  CHECK(filter(SYS_mremap, kLimit, 1, 1, MREMAP_FIXED, kLimit - 1) == kTrapped);
  CHECK(filter(SYS_mremap, kLimit, 1, 1, MREMAP_MAYMOVE, 0) == kFree);
  CHECK(filter(SYS_process_madvise, 0, 0, 0, MADV_DONTNEED) == (SECCOMP_RET_ERRNO | EINVAL));
  CHECK(filter(SYS_process_madvise, 0, 0, 0, MADV_COLD) == kFree);
}

}  // namespace
}  // namespace aca
