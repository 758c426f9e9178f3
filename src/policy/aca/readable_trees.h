#pragma once

#include <optional>
#include <vector>

#include "policy/aca/path_rules.h"

namespace aca::rules {

// What file rules let be read, if that is a plain list of trees and files outside which nothing is
// allowed at all.
std::optional<std::vector<ReadableTree>> readable_trees_of(const PathRules& rules);

}  // namespace aca::rules
