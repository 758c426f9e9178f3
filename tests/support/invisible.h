#pragma once

#include <string>

#include "aca/base/path.h"
#include "support/chosen_lane.h"
#include "support/lanes.h"

// For tests that acarun does not show.
namespace aca::test {

// Scratch folders lie in the system's temporary one.
inline std::string whole_trees(const std::string& in_scratch) {
  const TemporaryFolder sample;
  return file_rule(std::string(parent_of(sample.path())) + "/", in_scratch) +
         file_rule("/proc/", "all") + file_rule("/dev/", "all") + system_trees();
}

// Allows and records everything but one name that nobody uses.
inline std::string recording_policy() {
  if (chosen_lane() == "landlock") {
    return whole_trees("all:log=2|read:log=0");
  }
  return file_rule("*/unrelated", "!all|log=1") + file_rule("unmatched", "all|log=2");
}

// The same, with no records.
inline std::string silent_policy() {
  return chosen_lane() == "landlock" ? whole_trees("all") : all_but("*/unrelated");
}

// Checks that a command ends and prints the same with and without acarun, and gives its output.
inline std::string same_both_ways(const Scratch& scratch, const Words& command,
                                  const Launch& launch = {}) {
  const Finished native = scratch.run(command, launch);
  const Finished confined = scratch.run(scratch.confined(recording_policy(), command), launch);
  INFO("without acarun: " << native << "\nwith acarun: " << confined);
  CHECK(native.status == 0);
  CHECK(confined.status == native.status);
  CHECK(confined.out == native.out);
  CHECK(confined.err == native.err);
  return confined.out;
}

// Whether the log has an allowed `operation` on a file of the scratch folder.
inline bool was_recorded(const Scratch& scratch, const std::string& operation,
                         const std::string& name) {
  return !scratch
              .events("verdict = 'allow' AND op = '" + operation + "' AND path = '" +
                      scratch.path(name) + "'")
              .empty();
}

}  // namespace aca::test
