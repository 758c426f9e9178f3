#pragma once

#include <cstdint>

#include "policy/caitsith/line_words.h"
#include "policy/caitsith/rules.h"

// Each reads the rest of a line, and throws a PolicyError.
namespace aca::caitsith {

Block read_block(LineWords& words, const Check& check, std::uint16_t priority);
Decision read_decision(LineWords& words, const Check& check, std::uint16_t priority, bool denies);

}  // namespace aca::caitsith
