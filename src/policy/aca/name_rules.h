#pragma once

#include <string_view>
#include <vector>

#include "policy/aca/glob.h"
#include "policy/aca/grants.h"

namespace aca::rules {

// Rules on names that are not paths, where the first to match decides.
class NameRules {
 public:
  // `pattern` is the part of `spec` that stands for the name.
  void add(std::string_view pattern, const Value& spec, Grants grants, const LoadContext& context);

  // Null if no rule matches.
  const Grants* find(std::string_view name) const;

 private:
  struct NameRule {
    Glob glob;
    Grants grants;
  };

  std::vector<NameRule> rules_;
};

}  // namespace aca::rules
