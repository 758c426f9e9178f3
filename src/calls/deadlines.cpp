// Calls that take a time on the wall clock. A shifted program's run on a copy with the real time.
// One that a signal restarts is trapped again, or goes on with the copy that the kernel has taken.

#include <linux/futex.h>
#include <sys/timerfd.h>

#include <algorithm>

#include "aca/clock/timers.h"
#include "aca/trace/memory.h"
#include "decoder.h"
#include "families.h"

namespace aca {
namespace {

// Where a wait keeps its deadline, and the cases in which that is on the wall clock.
struct WallWait {
  std::size_t deadline;
  std::vector<Trap::Clause> cases;
};

WallWait clock_sleep() {
  WallWait wait{.deadline = 2};
  for (const clockid_t clock : kWallClocks) {
    wait.cases.push_back({has_any(1, TIMER_ABSTIME), is(0, clock)});
  }
  return wait;
}

WallWait futex_operation() {
  constexpr std::uint32_t kLockPi2 = 13;
  const auto is_operation = [](std::uint32_t operation) {
    return Trap::Clause{
        {1, ~std::uint32_t{FUTEX_PRIVATE_FLAG}, WordTest::Relation::Equal, operation}};
  };
  return {3,
          {is_operation(FUTEX_WAIT_BITSET | FUTEX_CLOCK_REALTIME),
           is_operation(FUTEX_WAIT_REQUEUE_PI | FUTEX_CLOCK_REALTIME), is_operation(FUTEX_LOCK_PI),
           is_operation(kLockPi2 | FUTEX_CLOCK_REALTIME)}};
}

WallWait many_futexes() {
  return {3, {{is(4, CLOCK_REALTIME)}}};
}

WallWait one_futex() {
  return {4, {{is(5, CLOCK_REALTIME)}}};
}

WallWait message_queue() {
  return {4, {Trap::Clause{}}};
}

// Most of these waits have no deadline at all.
template <WallWait (*Describe)()>
Trap trap_wait(const CallRow& /*row*/, const Needs& needs) {
  const WallWait wait = Describe();
  Trap trap;
  for (const Trap::Clause& clause : wait.cases) {
    for (const bool upper_half : {false, true}) {
      trap.clauses.emplace_back(clause).push_back(
          {wait.deadline, ~0U, WordTest::Relation::Unequal, 0, upper_half});
    }
  }
  return needs.interest.shifts_clock ? trap : Trap::never();
}

bool is_case_of(const SystemCall& call, const Trap::Clause& clause) {
  return std::ranges::all_of(clause, [&](const WordTest& test) {
    const bool is_equal = (call.arguments.at(test.argument) & test.mask) == test.value;
    return is_equal == (test.relation == WordTest::Relation::Equal);
  });
}

template <WallWait (*Describe)()>
void decode_wait(Decoder& decoder) {
  static const WallWait kWait = Describe();
  const ClockOffset offset = decoder.caller.process().clock.offset();
  const auto applies = [&](const Trap::Clause& clause) { return is_case_of(decoder.call, clause); };
  if (offset.is_zero() || std::ranges::none_of(kWait.cases, applies)) {
    return;
  }
  if (const auto shown =
          read_value<timespec>(decoder.task(), decoder.call.pointer(kWait.deadline))) {
    decoder.pin(kWait.deadline, std::string(bytes_of(offset.real_deadline(*shown))));
  }
}

static_assert(TFD_TIMER_ABSTIME == TIMER_ABSTIME);

Trap trap_timer(const CallRow& /*row*/, const Needs& needs) {
  return needs.interest.shifts_clock ? Trap{{{has_any(1, TIMER_ABSTIME)}}} : Trap::never();
}

void translate_timer(Decoder& decoder, const auto& is_on_wall_clock) {
  constexpr std::size_t kSetting = 2;
  const ClockOffset offset = decoder.caller.process().clock.offset();
  if (offset.is_zero() || (decoder.call.integer(1) & TIMER_ABSTIME) == 0) {
    return;
  }
  auto setting = read_value<itimerspec>(decoder.task(), decoder.call.pointer(kSetting));
  const bool arms = setting && (setting->it_value.tv_sec != 0 || setting->it_value.tv_nsec != 0);
  if (arms && is_on_wall_clock(setting->it_value, offset)) {
    setting->it_value = offset.real_deadline(setting->it_value);
    decoder.pin(kSetting, std::string(bytes_of(*setting)));
  }
}

void decode_timer(Decoder& decoder) {
  translate_timer(decoder, [&](timespec deadline, ClockOffset offset) {
    return is_wall_timer(decoder.task().tid, decoder.call.integer(0), deadline, offset);
  });
}

void decode_timer_file(Decoder& decoder) {
  translate_timer(decoder, [&](timespec, ClockOffset) {
    return is_wall_timer_file(decoder.task().tid, decoder.call.integer(0));
  });
}

template <WallWait (*Describe)()>
constexpr Family kWaitLike{trap_wait<Describe>, decode_wait<Describe>, true};

}  // namespace

const Family families::kSleep = kWaitLike<clock_sleep>;
const Family families::kFutex = kWaitLike<futex_operation>;
const Family families::kFutexWaitMany = kWaitLike<many_futexes>;
const Family families::kFutexWait = kWaitLike<one_futex>;
const Family families::kQueueWait = kWaitLike<message_queue>;
const Family families::kSetTimer{trap_timer, decode_timer, true};
const Family families::kSetTimerFile{trap_timer, decode_timer_file, true};

}  // namespace aca
