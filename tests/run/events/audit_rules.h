#pragma once

#include <string>

#include "support/harness.h"

namespace aca::test {

// One line of a policy.
inline std::string audit_rule(const std::string& spec, const std::string& permissions = "log=1") {
  return "aca('audit', '" + spec + "', '" + permissions + "');\n";
}

// One column of the records that meet an SQL condition.
inline Words logged(const Scratch& scratch, const std::string& column,
                    const std::string& condition = "1") {
  Words values;
  for (const Row& row : scratch.events(condition)) {
    values.push_back(row.at(column));
  }
  return values;
}

inline std::string view(const Scratch& scratch, const Words& arguments) {
  const Finished finished = scratch.run(Words{program("acalog"), "-f", scratch.log()} + arguments);
  INFO(finished);
  REQUIRE(finished.status == 0);
  return finished.out;
}

}  // namespace aca::test
