#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "policy/aca/grants.h"

namespace aca::rules {

// What a layer lets be done with one name or address.
struct Allowance {
  std::string_view type;  // Of the rules that decide on it.
  std::vector<std::string_view> words;
  bool is_shut_by_name = false;  // A rule other than `unmatched` allows nothing.
};

// A layer whose denials an ACA statement can lift.
class AmendableLayer : public Layer {
 public:
  // About the target of a finding with that permission, if it is this layer's to judge.
  virtual std::optional<Allowance> allowance(std::string_view permission,
                                             const std::string& target) const = 0;
};

inline std::optional<Allowance> allowance_in(const Layer& layer, std::string_view permission,
                                             const std::string& target) {
  const auto* amendable = dynamic_cast<const AmendableLayer*>(&layer);
  return amendable != nullptr ? amendable->allowance(permission, target) : std::nullopt;
}

inline Allowance allowance_of(std::string_view type, const Vocabulary& vocabulary,
                              const Grants& grants, const Grants& unmatched) {
  Allowance allowance{type, {}, grants.allowed == 0 && &grants != &unmatched};
  for (std::size_t word = 0; word < vocabulary.words.size(); ++word) {
    if (grants.allows(static_cast<Permission>(word))) {
      allowance.words.push_back(vocabulary.words[word]);
    }
  }
  if (grants.needs_clean_run) {
    allowance.words.push_back(kClean);
  }
  return allowance;
}

}  // namespace aca::rules
