#pragma once

#include <string>
#include <vector>

#include "policy/caitsith/rules.h"
#include "policy/source_place.h"

namespace aca::caitsith {

// A line that a text has added, by the keys under which the rules hold it.
struct AddedLine {
  SourcePlace place;
  const Check* check;
  std::string block;
  std::string decision;  // Empty for the `acl` line itself.
};

// Why the line may not do what its author expects, now that all lines are in.
std::vector<std::string> find_pitfalls(const Rules& rules, const AddedLine& line);

}  // namespace aca::caitsith
