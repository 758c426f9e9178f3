#pragma once

#include <optional>
#include <string>
#include <vector>

#include "policy/aca/control.h"

namespace aca::rules {

// What one rule sets up for the programs that it matches.
template <typename Setting>
struct ProgramRule {
  Setting setting;
  std::string rule;
  std::string tag;

  Finding finding(std::size_t layer, std::string_view type, const Object& program) const {
    return {.layer = layer, .permission = type, .path = program.path, .rule = rule, .tag = tag};
  }
};

template <typename Setting>
struct ProgramRules {
  std::vector<ProgramRule<Setting>> listed;
  std::optional<ProgramRule<Setting>> unmatched;

  // `parse` reads a rule's third argument, and may throw an Error with no place.
  ProgramRules(const ControlSource& source, const auto& parse) {
    const auto read = [&](const Rule& rule) {
      return ProgramRule<Setting>{
          rule.permissions.place.blame([&] { return parse(rule.permissions.text); }),
          rule.place.file_and_line(), rule.tag};
    };
    for (const Rule* rule : source.rules) {
      listed.push_back(read(*rule));
    }
    if (source.unmatched != nullptr) {
      unmatched = read(*source.unmatched);
    }
  }
};

}  // namespace aca::rules
