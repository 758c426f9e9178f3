#pragma once

#include <cstdlib>
#include <string>

namespace aca::test {

// ACA_TEST_LANE. With "ptrace" every run has --no-accel; with "landlock" the policies of
// invisible.h are whole trees, and tests tagged [seen-reads] are left out. Otherwise those policies
// use the notification lane.
inline std::string chosen_lane() {
  const char* lane = std::getenv("ACA_TEST_LANE");
  return lane != nullptr ? lane : "";
}

}  // namespace aca::test
