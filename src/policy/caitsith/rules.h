#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "aca/policy/caitsith.h"
#include "policy/caitsith/condition.h"

namespace aca::caitsith {

constexpr std::string_view kVersionLine = "POLICY_VERSION=20120401";

// How a block ends. In the order of a printed quota.
enum class Ending : std::uint8_t { Allowed, Denied, Unmatched };
constexpr std::array<std::string_view, 3> kEndingNames{"allowed", "denied", "unmatched"};
constexpr std::array<std::string_view, 3> kMemoryQuotaNames{"policy", "audit", "query"};

// What an `acl` line and the lines beneath it have in common.
struct Clause {
  bool holds(Facts& facts, const Groups& groups) const;

  std::uint16_t priority = 0;
  std::vector<Condition> conditions;
  std::string text;   // The whole line, as it is printed.
  std::string place;  // "file:line".
};

struct Decision : Clause {
  bool denies = false;
  // Empty for NULL.
  std::optional<std::string> handler;
  std::optional<std::string> transition;
};

struct Block : Clause {
  std::uint8_t audit_index = 0;
  Ordered<Decision> decisions;
};

struct Rules {
  const Ordered<Block>& blocks_for(const Check& check) const { return blocks[check.index()]; }
  bool records(const Block& block, Ending ending) const {
    return audit_quotas[block.audit_index][static_cast<std::size_t>(ending)] > 0;
  }

  std::array<Ordered<Block>, kCheckCount> blocks;
  Groups groups;
  std::array<std::array<std::uint32_t, kEndingNames.size()>, 256> audit_quotas{};
  std::array<std::uint64_t, kMemoryQuotaNames.size()> memory_quotas{};

  // These follow from the rest.
  Interest interest;
  // A second name for a file, or one more mount, could get round some `deny` line.
  bool guards_mounts = false;
};

// Works out the members that follow from the rest.
void sum_up(Rules& rules);

// The groups and blocks, as they are printed.
std::string print_rules(const Rules& rules);
std::string print_quotas(const Rules& rules);

}  // namespace aca::caitsith
