#pragma once

#include <string>
#include <vector>

#include "aca/policy/policy.h"

namespace aca {

// What there is to say about a policy that loads.
struct PolicyReview {
  std::vector<std::string> warnings;  // With their places, ready for a terminal.
  std::string expanded;               // The same rules, with no includes, variables or conditions.
};

// Throws as load_policy does.
PolicyReview review_policy(const PolicyOptions& options);

}  // namespace aca
