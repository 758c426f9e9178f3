#pragma once

#include <string>
#include <vector>

#include "ruling.h"
#include "setup.h"

namespace aca {

// Messages that say how to change the policy so that these are allowed. A message can have
// several lines.
std::vector<std::string> remedies_for(const std::vector<Denial>& denials, const Setup& setup);

}  // namespace aca
