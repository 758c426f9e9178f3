#pragma once

#include "policy/labels/mac_rules.h"

namespace aca::rules {

// No read up and no write down. The request must have a subject.
void judge_by_labels(const MacRules& rules, const Request& request, std::size_t layer,
                     Verdict& verdict);

}  // namespace aca::rules
