#pragma once

#include <string>

#include "options.h"

namespace aca::acapolicy {

struct Explanation {
  bool allowed;
  std::string text;  // Lines, of which the first is "allow" or "deny".
};

Explanation explain(const Options& options);

}  // namespace aca::acapolicy
