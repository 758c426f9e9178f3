#include "policy/aca/name_rules.h"

#include "policy/aca/hidden_rules.h"

namespace aca::rules {

void NameRules::add(std::string_view pattern, const Value& spec, Grants grants,
                    const LoadContext& context) {
  Glob glob = spec.place.blame([&] { return Glob::of_name(pattern); });
  const std::string sample = context.review() != nullptr ? glob.completion(glob.start()) : "";
  for (std::size_t i = 0; !sample.empty() && i < rules_.size(); ++i) {
    if (rules_[i].glob.matches(sample) && covers(rules_[i].glob, glob, "")) {
      warn_hidden(spec, rules_[i].grants.rule, context);
      break;
    }
  }
  rules_.push_back({std::move(glob), std::move(grants)});
}

const Grants* NameRules::find(std::string_view name) const {
  for (const NameRule& rule : rules_) {
    if (rule.glob.matches(name)) {
      return &rule.grants;
    }
  }
  return nullptr;
}

}  // namespace aca::rules
