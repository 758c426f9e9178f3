#pragma once

#include "policy/aca/path_rules.h"

// From operations to file permissions.
namespace aca::rules {

// What the request needs on its `object`. A link or a rename needs more on its destination.
PermissionMask permissions_needed(const Request& request);

// The operations that some request could be refused or recorded for.
Interest interest_of(const PathRules& rules);

}  // namespace aca::rules
