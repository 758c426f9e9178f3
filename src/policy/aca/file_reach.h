#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "policy/aca/path_rules.h"

// Questions about all the names that could lie beneath a directory.
namespace aca::rules {

// Also reported when the rules are too intricate to be sure that there is none.
struct TreeDifference {
  Permission permission;
  const Grants* withholder;
};

// Something that a name beneath `from` would gain if the directory moved to `to`.
std::optional<TreeDifference> gain_by_moving(const PathRules& rules, std::string_view from,
                                             std::string_view to, PermissionMask that_count);

// Whether a file written beneath `from` could land on a name that may not be written.
std::optional<TreeDifference> planting_by_moving(const PathRules& rules, std::string_view from,
                                                 std::string_view to);

// The rule of a tree or file beneath `directory` on which something is allowed, or null.
const Grants* allowance_beneath(const PathRules& rules, std::string_view directory);

}  // namespace aca::rules
