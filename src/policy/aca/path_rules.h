#pragma once

#include <span>
#include <vector>

#include "policy/aca/grants.h"
#include "policy/aca/spec_table.h"

namespace aca::rules {

// Rules that grant permissions on paths, where the first to match decides.
class PathRules {
 public:
  // One of the `grants` for each spec.
  PathRules(std::span<const Value> specs, std::vector<Grants> grants, Grants unmatched,
            const LoadContext& context)
      : table_(specs, context), grants_(std::move(grants)), unmatched_(std::move(unmatched)) {}

  const Grants& deciding(std::string_view path, Permission permission,
                         const Subject* subject) const;
  // By the object's own name, and then by the links that led to it.
  Ruling rule_on(const Object& object, Permission permission, const Subject* subject) const;
  // A denial, if the rule for one of those links refuses the permission in so many words.
  std::optional<Ruling> refusal_by_link(const Object& object, Permission permission,
                                        const Subject* subject) const;

  const SpecTable& table() const { return table_; }
  const std::vector<Grants>& grants() const { return grants_; }
  const Grants& unmatched() const { return unmatched_; }

 private:
  SpecTable table_;
  std::vector<Grants> grants_;
  Grants unmatched_;
};

}  // namespace aca::rules
