#pragma once

#include <optional>
#include <string_view>

#include "policy/acl/acl_rules.h"

// An ACL on disk goes wherever its file goes. One in a policy lies on a name, so a file must be
// kept from slipping out from under it.
namespace aca::rules {

struct AclEscape {
  const AclRule* rule;
  std::string_view permission;
  int error;
  std::string_view reason;
};

// Whether a Link, Rename or Chown would give the caller what an ACL withholds.
std::optional<AclEscape> find_acl_escape(const AclRules& rules, const Request& request);

}  // namespace aca::rules
