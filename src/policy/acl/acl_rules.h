#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "aca/policy/acl.h"
#include "policy/aca/control.h"
#include "policy/aca/spec_table.h"

namespace aca::rules {

struct AclRule {
  acl::Text text;
  std::string place;  // "file:line"
  std::string tag;
};

// The acl rules of one layer, and the paths that they lie on.
class AclRules {
 public:
  explicit AclRules(const ControlSource& source);

  // Those with an access ACL that holds for the path.
  std::vector<const AclRule*> binding(std::string_view path, const Subject* subject) const;
  // What the directory hands on, or null.
  const acl::Acl* defaults_of(std::string_view directory, const Subject* subject) const;

  // By the table's numbers, and then the `unmatched` rule if there is one.
  const std::vector<AclRule>& all() const { return rules_; }
  const AclRule* unmatched() const { return has_unmatched_ ? &rules_.back() : nullptr; }
  const SpecTable& table() const { return table_; }

 private:
  const AclRule* rule_of(const SpecTable::Entry* entry) const {
    return entry != nullptr ? &rules_[entry->rule] : unmatched();
  }

  std::vector<AclRule> rules_;
  bool has_unmatched_;
  SpecTable table_;
};

}  // namespace aca::rules
