#pragma once

#include <chrono>
#include <string>

#include "support/harness.h"

namespace aca::test {

constexpr std::chrono::seconds kYear = std::chrono::days(365);

inline Words shifted(const std::string& when, const Words& command) {
  return Words{program("acarun"), "--time", when, "--"} + command;
}

// Of a command that must succeed in silence.
inline std::string quiet_output(const Scratch& scratch, const Words& command) {
  const Finished finished = scratch.run(command);
  INFO(finished);
  CHECK(finished.status == 0);
  CHECK(finished.err.empty());
  return finished.out;
}

}  // namespace aca::test
