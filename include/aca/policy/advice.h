#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "aca/policy/policy.h"

namespace aca {

// A denial that the user may want to lift.
struct Wish {
  std::string permission;
  std::string path;  // Or an address.
  // A rule that shuts the name altogether is taken to mean it, unless this is set.
  bool is_vital = false;
};

// ACA statements that grant the wishes when they stand first in that layer. Each keeps what its
// name is allowed already. There are none for a layer in another language.
// `home` is empty unless the command runs as another user.
std::vector<std::string> rules_to_allow(const std::vector<Wish>& wishes, const Layer& layer,
                                        const std::string& home);

}  // namespace aca
