#pragma once

#include <string>
#include <vector>

#include "policy/caitsith/rules.h"

namespace aca::caitsith {

// Leaves `rules` half changed if it throws a PolicyError. `warnings` may be null.
void read_lines(const PolicySource& source, Rules& rules, std::vector<std::string>* warnings);

}  // namespace aca::caitsith
