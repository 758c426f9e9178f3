#include "clocks.h"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "aca/base/bytes.h"

namespace aca {
namespace {

void shift_clock(Reporter& reporter, Caller& caller, ClockOffset offset) {
  if (!caller.process().clock.shift(caller.task(), offset)) {
    reporter.explain(fmt::format("{} keeps the real time: acarun cannot write to its memory",
                                 escape(caller.executable())));
  }
}

bool is_env(const Object& program) {
  const auto is_so_named = [](const std::string& path) { return path.ends_with("/env"); };
  return is_so_named(program.path) || std::ranges::any_of(program.links, is_so_named);
}

}  // namespace

void start_clock(const Setup& setup, Reporter& reporter, Caller& caller) {
  ProcessFacts& process = caller.process();
  const ClockOffset former = std::exchange(process.clock, {}).offset();
  if (std::exchange(process.hands_clock_on, false)) {
    shift_clock(reporter, caller, former);
  } else if (setup.options.clock_offset) {
    shift_clock(reporter, caller, ClockOffset(*setup.options.clock_offset));
  }
}

void apply_time_rule(const Setup& setup, Reporter& reporter, Caller& caller,
                     const ExpectedProgram& program) {
  if (!setup.policy.interest().shifts_clock) {
    return;
  }
  const bool is_script = program.binary != nullptr && program.binary != program.named;
  auto offset = setup.policy.prepare(*program.named, caller.standing()).clock_offset;
  caller.process().hands_clock_on = offset && is_script && is_env(*program.binary);
  if (!offset && is_script) {
    offset = setup.policy.prepare(*program.binary, caller.standing()).clock_offset;
  }
  if (offset) {
    shift_clock(reporter, caller, ClockOffset(*offset));
  }
}

}  // namespace aca
