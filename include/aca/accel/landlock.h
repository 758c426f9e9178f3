#pragma once

#include <optional>
#include <vector>

#include "aca/base/fd.h"
#include "aca/policy/policy.h"

namespace aca {

// Leaves the policy's rules on reading to the kernel, which applies them with no stop.
class LandlockLane {
 public:
  // Nothing unless Landlock is there and would give the policy's own answers. `loaders` are the
  // files that an exec opens with no rule.
  static std::optional<LandlockLane> prepare(const Policy& policy,
                                             const std::vector<std::string>& loaders);

  // For the calling process and all that it starts.
  void enter() const;

 private:
  // One for each layer that restricts reading.
  std::vector<Fd> rulesets_;
};

}  // namespace aca
