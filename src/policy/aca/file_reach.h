#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "policy/aca/path_rules.h"

// Questions about all the names that could lie beneath a directory.
namespace aca::rules {

struct TreeGain {
  Permission permission;
  // Withholds it under the old name. Null if the rules were too intricate to be sure of no gain.
  const Grants* old_rule;
};

// Something that a name beneath `from` would gain if the directory moved to `to`.
std::optional<TreeGain> gain_by_moving(const PathRules& rules, std::string_view from,
                                       std::string_view to, PermissionMask that_count);

// The rule of a tree or file beneath `directory` on which something is allowed, or null.
const Grants* allowance_beneath(const PathRules& rules, std::string_view directory);

}  // namespace aca::rules
