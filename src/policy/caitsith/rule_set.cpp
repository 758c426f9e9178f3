#include <algorithm>

#include <fmt/core.h>

#include "aca/policy/caitsith.h"
#include "policy/caitsith/reader.h"

namespace aca::caitsith {

RuleSet::RuleSet() : rules_(std::make_shared<const Rules>()) {}

void RuleSet::apply(const PolicySource& lines, std::vector<std::string>* warnings) {
  auto changed = std::make_shared<Rules>(*rules_);
  read_lines(lines, *changed, warnings);
  sum_up(*changed);
  rules_ = std::move(changed);
}

std::string RuleSet::print(std::string_view statistics) const {
  return fmt::format("{}\n{}{}{}", kVersionLine, statistics, print_quotas(*rules_),
                     print_rules(*rules_));
}

std::string RuleSet::block_with(std::string_view operation, std::string_view place) const {
  if (const Check* check = find_check(operation)) {
    for (const auto& [rank, block] : rules_->blocks_for(*check)) {
      if (std::any_of(block.decisions.begin(), block.decisions.end(),
                      [&](const auto& entry) { return entry.second.place == place; })) {
        return block.text;
      }
    }
  }
  return {};
}

bool RuleSet::has_block_for(Operation operation) const {
  return std::ranges::any_of(all_checks(), [&](const Check& check) {
    return check.operation == operation && !rules_->blocks_for(check).empty();
  });
}

const Interest& RuleSet::interest() const {
  return rules_->interest;
}

Interest widest_interest() {
  std::string text = "quota audit[0] denied=1\n";
  for (const Check& check : all_checks()) {
    text += fmt::format("acl {}\ndeny\n", check.name);
  }
  RuleSet everything;
  everything.apply({.text = text});
  return everything.interest();
}

bool is_operation(std::string_view word) {
  return find_check(word) != nullptr;
}

bool is_fact(std::string_view word) {
  if (word.starts_with('=') || word.find('=') == std::string_view::npos) {
    return false;
  }
  const Comparison parts(word);
  return parts.name.starts_with("task.") ||
         std::ranges::any_of(all_checks(), [&](const Check& check) {
           return find_variable(check, parts.name) != nullptr;
         });
}

}  // namespace aca::caitsith
