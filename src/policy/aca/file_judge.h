#pragma once

#include "policy/aca/path_rules.h"

namespace aca::rules {

// Adds the findings of one layer's file rules; none if the request is not about a file.
void judge_file_request(const PathRules& rules, bool restricts_files, const Request& request,
                        std::size_t layer, Verdict& verdict);

}  // namespace aca::rules
