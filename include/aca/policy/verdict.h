#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "aca/policy/request.h"

namespace aca {

// One layer's answer about one permission on one name. The views outlive the policy's use.
struct Finding {
  std::size_t layer = 0;
  std::string_view permission;  // As the policy's language calls it: "read", "exec", "connect".
  std::string path;             // The name or address that was judged.
  int error = 0;                // 0 allows; otherwise what the call fails with.
  int log_level = 0;
  std::string_view rule;  // "file:line"; empty when no rule matched.
  std::string_view tag;
  std::string_view reason;  // Why it denies, where the rule alone does not say.

  bool denies() const { return error != 0; }
};

struct Verdict {
  // From every layer that has rules on the matter, allowing or denying.
  std::vector<Finding> findings;
  // The layers that let go of the process once this exec has succeeded.
  LayerSet disables;

  // The first denial, or null when every layer allows.
  const Finding* denial() const {
    for (const Finding& finding : findings) {
      if (finding.denies()) {
        return &finding;
      }
    }
    return nullptr;
  }
};

}  // namespace aca
