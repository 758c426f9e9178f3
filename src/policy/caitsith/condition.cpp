#include "policy/caitsith/condition.h"

#include <algorithm>
#include <optional>

namespace aca::caitsith {
namespace {

// Each test gives whether the two sides match, or nothing where neither = nor != holds.
class ConditionTest {
 public:
  ConditionTest(const Condition& condition, Facts& facts, const Groups& groups)
      : condition_(condition), facts_(facts), groups_(groups) {}

  std::optional<bool> run() {
    switch (condition_.variable.kind()) {
      case Kind::String:
        return test_string();
      case Kind::Argv:
        return test_argument();
      case Kind::Envp:
        return test_environment();
      case Kind::Ip:
        return test_ip();
      default:
        return test_number();
    }
  }

 private:
  template <typename Operand>
  const Operand* operand() const {
    return std::get_if<Operand>(&condition_.operand);
  }

  template <typename Group>
  const Group* group_among(const Groups::ByName<Group>& groups) const {
    const auto* wanted = operand<Condition::GroupName>();
    const auto found = wanted != nullptr ? groups.find(wanted->name) : groups.end();
    return found == groups.end() ? nullptr : &found->second;
  }

  template <typename Range>
  bool is_member(const auto& value, const Groups::ByName<Ordered<Range>>& groups) const {
    const Ordered<Range>* group = group_among(groups);
    return group != nullptr && std::any_of(group->begin(), group->end(), [&](const auto& member) {
             return member.second.contains(value);
           });
  }

  bool matches(std::string_view value) const {
    if (const auto* pattern = operand<Pattern>()) {
      return pattern->matches(value);
    }
    const StringGroup* group = group_among(groups_.strings);
    return group != nullptr &&
           (group->names.find(value) != nullptr ||
            std::any_of(group->patterns.begin(), group->patterns.end(),
                        [&](const auto& member) { return member.second.matches(value); }));
  }

  // Finding a typed name takes system calls, which most rules can do without.
  bool may_match_typed_name() const {
    if (const auto* pattern = operand<Pattern>()) {
      return !pattern->prefix().starts_with('/');
    }
    const StringGroup* group = group_among(groups_.strings);
    return group != nullptr && group->may_match_typed_names;
  }

  std::optional<bool> test_string() {
    const auto value = facts_.text(condition_.variable);
    if (!value) {
      return std::nullopt;
    }
    if (const auto* other = operand<Variable>()) {
      const auto other_value = facts_.text(*other);
      return other_value ? std::optional(*value == *other_value) : std::nullopt;
    }
    if (matches(*value)) {
      return true;
    }
    const auto typed =
        may_match_typed_name() ? facts_.typed_name(condition_.variable) : std::nullopt;
    return typed && matches(*typed);
  }

  std::optional<bool> test_argument() {
    const std::vector<std::string>& arguments = facts_.arguments();
    if (condition_.argument >= arguments.size()) {
      return std::nullopt;
    }
    return matches(arguments[condition_.argument]);
  }

  std::optional<bool> test_environment() {
    bool some_match = false;
    bool some_differ = false;
    for (const std::string& text : facts_.environment()) {
      if (const EnvironmentEntry entry(text); condition_.entry_name.matches(entry.name)) {
        (matches(entry.value) ? some_match : some_differ) = true;
      }
    }
    if (operand<Condition::Null>() != nullptr) {
      return !some_differ;
    }
    return some_match && some_differ ? std::nullopt : std::optional(some_match);
  }

  std::optional<bool> test_ip() {
    const Address address = facts_.ip();
    if (const auto* range = operand<IpRange>()) {
      return range->family == address.family ? std::optional(range->contains(address))
                                             : std::nullopt;
    }
    return is_member(address, groups_.addresses);
  }

  bool test_number() {
    const std::uint64_t number = facts_.number(condition_.variable);
    if (const auto* range = operand<NumberRange>()) {
      return range->contains(number);
    }
    if (const auto* permission = operand<Condition::PermissionBit>()) {
      return (number & permission->bit) != 0;
    }
    if (const auto* other = operand<Variable>()) {
      return number == facts_.number(*other);
    }
    return is_member(number, groups_.numbers);
  }

  const Condition& condition_;
  Facts& facts_;
  const Groups& groups_;
};

}  // namespace

bool Condition::holds(Facts& facts, const Groups& groups) const {
  return ConditionTest(*this, facts, groups).run() == !is_negated;
}

}  // namespace aca::caitsith
