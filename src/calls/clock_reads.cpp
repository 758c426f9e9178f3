// Reads of a wall clock that enter the kernel. We read it ourselves and answer, which takes one
// stop, and is all that a call through x86's vsyscall page allows.

#include <sys/time.h>

#include <algorithm>

#include "aca/trace/memory.h"
#include "decoder.h"
#include "families.h"

namespace aca {
namespace {

struct Reading {
  struct Output {
    Remote place;
    std::string bytes;
  };

  void add_unless_null(Remote place, std::string_view bytes) {
    if (place != Remote::Null) {
      outputs.push_back({place, std::string(bytes)});
    }
  }

  bool deliver(const Task& task) const {
    return std::ranges::all_of(outputs, [&](const Output& output) {
      return write_bytes(task, output.place, output.bytes);
    });
  }

  long result = 0;
  std::vector<Output> outputs;
};

// Only the task's own access makes its stack grow, or tells that the address is bad.
Async<long> let_kernel_write_first(Visit& visit, Reading reading) {
  const long result = co_await visit.run(visit.call());
  if (is_failure(result)) {
    co_return result;
  }
  reading.deliver(visit.task());
  co_return reading.result;
}

void answer_with(Decoder& decoder, const Reading& reading) {
  const Remote instruction = arch::Registers(decoder.task().tid).next_instruction();
  if (decoder.caller.process().clock.is_behind_stub(instruction)) {
    return;
  }
  // The vsyscall page lies in the kernel's half, and its calls have no exit stop.
  const bool is_emulated = static_cast<std::int64_t>(instruction) < 0;
  if (reading.deliver(decoder.task())) {
    decoder.plan.answer = reading.result;
  } else if (!is_emulated) {
    decoder.plan.perform = [reading](Proceedings& proceedings, const Plan&) {
      return let_kernel_write_first(proceedings.visit(), reading);
    };
  }
}

// Nothing where the kernel's own answer is right.
std::optional<timespec> read_shifted(const Decoder& decoder, clockid_t clock) {
  const ClockOffset offset = decoder.caller.process().clock.offset();
  timespec real{};
  if (offset.is_zero() || !is_wall_clock(clock) || ::clock_gettime(clock, &real) != 0) {
    return std::nullopt;
  }
  return offset.shown_at(real);
}

Trap trap_any_read(const CallRow& /*row*/, const Needs& needs) {
  return Trap::only_if(needs.interest.shifts_clock);
}

void decode_time(Decoder& decoder) {
  if (const auto now = read_shifted(decoder, CLOCK_REALTIME_COARSE)) {
    Reading reading{.result = now->tv_sec};
    reading.add_unless_null(decoder.call.pointer(0), bytes_of(now->tv_sec));
    answer_with(decoder, reading);
  }
}

void decode_time_of_day(Decoder& decoder) {
  if (const auto now = read_shifted(decoder, CLOCK_REALTIME)) {
    timeval unused{};
    struct timezone zone{};
    ::gettimeofday(&unused, &zone);
    Reading reading;
    reading.add_unless_null(decoder.call.pointer(0),
                            bytes_of(timeval{now->tv_sec, now->tv_nsec / 1000}));
    reading.add_unless_null(decoder.call.pointer(1), bytes_of(zone));
    answer_with(decoder, reading);
  }
}

Trap trap_clock_read(const CallRow& /*row*/, const Needs& needs) {
  Trap trap;
  for (const clockid_t clock : kWallClocks) {
    trap.clauses.push_back({is(0, clock)});
  }
  return needs.interest.shifts_clock ? trap : Trap::never();
}

void decode_clock_read(Decoder& decoder) {
  if (const auto now = read_shifted(decoder, decoder.call.integer(0))) {
    answer_with(decoder, {.outputs = {{decoder.call.pointer(1), std::string(bytes_of(*now))}}});
  }
}

}  // namespace

const Family families::kReadTime{trap_any_read, decode_time, true};
const Family families::kReadTimeOfDay{trap_any_read, decode_time_of_day, true};
const Family families::kReadClock{trap_clock_read, decode_clock_read, true};

}  // namespace aca
