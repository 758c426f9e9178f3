#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <variant>

#include "policy/caitsith/facts.h"
#include "policy/caitsith/literals.h"
#include "policy/caitsith/ordered.h"
#include "policy/caitsith/pattern.h"

namespace aca::caitsith {

struct StringGroup {
  Ordered<Pattern> names;  // Without wildcards, and keyed by the bytes that they stand for.
  Ordered<Pattern> patterns;
  // Some member has, or once had, a start other than a slash.
  bool may_match_typed_names = false;
};

struct Groups {
  template <typename Group>
  using ByName = std::map<std::string, Group, std::less<>>;

  ByName<StringGroup> strings;
  ByName<Ordered<NumberRange>> numbers;
  ByName<Ordered<IpRange>> addresses;
};

// A word cut at its first = or !=.
struct Comparison {
  explicit Comparison(std::string_view word);

  std::string_view name;
  std::string_view subscript;  // What stands in the brackets of argv[] and envp[].
  bool is_negated = false;
  std::string_view value;
};

struct Condition {
  struct Null {};
  struct GroupName {
    std::string name;
  };
  struct PermissionBit {
    mode_t bit;
  };
  using Operand =
      std::variant<Null, Pattern, NumberRange, PermissionBit, IpRange, GroupName, Variable>;

  // Throws an Error that names the cause.
  static Condition parse(const Check& check, std::string_view word);

  bool holds(Facts& facts, const Groups& groups) const;

  Variable variable;
  std::size_t argument = 0;  // For argv[].
  Pattern entry_name;        // For envp[].
  bool is_negated = false;
  Operand operand;
  std::string text;  // Two conditions are the same if this is.
};

}  // namespace aca::caitsith
