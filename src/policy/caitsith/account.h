#pragma once

#include <string>

#include "policy/caitsith/facts.h"

namespace aca::caitsith {

// The check's name, then its facts as conditions that hold for them.
std::string describe_check(const Check& check, Facts& facts);

}  // namespace aca::caitsith
