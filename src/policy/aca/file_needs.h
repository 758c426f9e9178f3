#pragma once

#include "policy/aca/path_rules.h"

// From operations to file permissions.
namespace aca::rules {

// What the request needs on its `object`. A link or a rename needs more on its destination.
PermissionMask permissions_needed(const Request& request);

// For other kinds of rule, so that they and the file rules speak of one act in one record.
std::string_view file_word_for(const Request& request);

// They give files second names, which no rule on the first would follow.
const OperationSet& mounting_operations();
bool grants_mount(const Document& document);

// The operations that some request could be refused or recorded for.
Interest interest_of(const PathRules& rules);

}  // namespace aca::rules
