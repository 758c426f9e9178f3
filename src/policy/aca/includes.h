#pragma once

#include <span>
#include <string>

#include "policy/load_context.h"

namespace aca::rules {

// Finds and reads what the last of the `open` texts includes as `target`. Throws an Error with no
// place if there is no such file, or if it is open already.
const PolicySource& read_include(const std::string& target,
                                 std::span<const PolicySource* const> open, LoadContext& context);

}  // namespace aca::rules
