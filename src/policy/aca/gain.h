#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "policy/aca/glob.h"
#include "policy/aca/spec_table.h"

// Compares what two lists of rules grant, over all the names that could lie beneath a directory.
namespace aca::rules {

// A rule that may yet match, part of the way through a name.
struct Contender {
  std::uint32_t rank;  // Of those that match, the lowest decides. One rank, one glob.
  const Glob* glob;
  Glob::State state;
  std::uint32_t grants;
  bool only_denies = false;  // It withholds what it does not grant, and leaves the rest to others.
};

// In order of rank. What none of them matches is granted nothing.
using Contenders = std::vector<Contender>;

struct Gain {
  enum class Kind : std::uint8_t { None, Found, TooHardToTell };

  Kind kind = Kind::None;
  std::string name;          // Relative to the directory.
  std::uint32_t grants = 0;  // What it gains.
};

// Looks for a name that `after` grants something and `before` does not. Both have just passed the
// slash that ends their directory.
Gain find_gain(const Contenders& before, const Contenders& after);

using GrantsOfEntry = std::function<std::uint32_t(const SpecTable::Entry&)>;

// The same for one table of rules, beneath two directories.
Gain find_gain_beneath(const SpecTable& table, std::string_view before, std::string_view after,
                       const GrantsOfEntry& granted, std::uint32_t granted_unmatched);

}  // namespace aca::rules
