#include "policy/caitsith/rules.h"

#include <algorithm>

#include <fmt/core.h>

namespace aca::caitsith {
namespace {

OperationSet operations_raising(const Check& check) {
  OperationSet operations;
  for (std::uint8_t number = 0; number < static_cast<std::uint8_t>(Operation::Count); ++number) {
    if (const auto operation = static_cast<Operation>(number); check.is_raised_by(operation)) {
      operations.add(operation);
    }
  }
  return operations;
}

bool records_anything(const Rules& rules, const Block& block, bool denies) {
  return rules.records(block, Ending::Allowed) || rules.records(block, Ending::Unmatched) ||
         (denies && rules.records(block, Ending::Denied));
}

// What a block needs to see when one of `operations` brings it into play.
Interest interest_of(const Rules& rules, const Block& block, const OperationSet& operations) {
  Interest interest;
  for (const auto& [rank, decision] : block.decisions) {
    if (decision.denies) {
      interest.refusable = operations;
    }
    // A handler can be missing, or unwelcome to another layer.
    if (decision.handler) {
      interest.refusable.add(Operation::Execute);
    }
    if (decision.transition) {
      interest.detailed = operations;
    }
  }
  if (records_anything(rules, block, !interest.refusable.empty())) {
    interest.recorded = operations;
  }
  interest.detailed |= interest.refusable;
  interest.detailed |= interest.recorded;
  return interest;
}

bool has_deny_line(const Block& block) {
  return std::any_of(block.decisions.begin(), block.decisions.end(),
                     [](const auto& entry) { return entry.second.denies; });
}

void sum_up_check(const Check& check, Rules& rules) {
  Interest& interest = rules.interest;
  const Ordered<Block>& automatic = rules.blocks_for(automatic_transition_check());
  if (&check == &automatic_transition_check() ||
      (rules.blocks_for(check).empty() && automatic.empty())) {
    return;
  }
  const OperationSet operations = operations_raising(check);
  for (const auto& [rank, block] : rules.blocks_for(check)) {
    interest |= interest_of(rules, block, operations);
    const bool denies = has_deny_line(block);
    interest.restricts_files |=
        denies && (check.topic == Topic::File || check.topic == Topic::Program);
    rules.guards_mounts |= interest.restricts_files || (denies && check.topic == Topic::Mount);
  }
  for (const auto& [rank, block] : automatic) {
    if (check.follows_automatic_transition()) {
      Interest more = interest_of(rules, block, operations);
      more.refusable = {};
      interest |= more;
    }
  }
}

template <typename Member>
void print_group(std::string& text, std::string_view kind, const std::string& name,
                 const Ordered<Member>& members) {
  for (const auto& [rank, member] : members) {
    if constexpr (std::is_same_v<Member, Pattern>) {
      text += fmt::format("{}_group {} {}\n", kind, name, member.text());
    } else {
      text += fmt::format("{}_group {} {}\n", kind, name, member.text);
    }
  }
}

}  // namespace

bool Clause::holds(Facts& facts, const Groups& groups) const {
  return std::ranges::all_of(
      conditions, [&](const Condition& condition) { return condition.holds(facts, groups); });
}

void sum_up(Rules& rules) {
  rules.interest = {};
  rules.guards_mounts = false;
  for (const Check& check : all_checks()) {
    sum_up_check(check, rules);
  }
  if (rules.guards_mounts) {
    rules.interest.refusable |= {Operation::Mount, Operation::Unmount, Operation::PivotRoot};
    rules.interest.detailed.add(Operation::Mount);
  }
}

std::string print_quotas(const Rules& rules) {
  std::string text;
  for (std::size_t index = 0; index < kMemoryQuotaNames.size(); ++index) {
    if (const std::uint64_t quota = rules.memory_quotas.at(index)) {
      text += fmt::format("quota memory {} {}\n", kMemoryQuotaNames.at(index), quota);
    }
  }
  for (std::size_t index = 0; index < rules.audit_quotas.size(); ++index) {
    const auto [allowed, denied, unmatched] = rules.audit_quotas.at(index);
    if ((allowed | denied | unmatched) != 0) {
      text += fmt::format("quota audit[{}] allowed={} denied={} unmatched={}\n", index, allowed,
                          denied, unmatched);
    }
  }
  return text;
}

std::string print_rules(const Rules& rules) {
  std::string text;
  for (const auto& [name, group] : rules.groups.strings) {
    print_group(text, "string", name, group.names);
    print_group(text, "string", name, group.patterns);
  }
  for (const auto& [name, group] : rules.groups.numbers) {
    print_group(text, "number", name, group);
  }
  for (const auto& [name, group] : rules.groups.addresses) {
    print_group(text, "ip", name, group);
  }
  text += '\n';
  for (const Ordered<Block>& blocks : rules.blocks) {
    for (const auto& [rank, block] : blocks) {
      text += fmt::format("{}\n    audit {}\n", block.text, block.audit_index);
      for (const auto& [decision_rank, decision] : block.decisions) {
        text += fmt::format("    {}\n", decision.text);
      }
      text += '\n';
    }
  }
  return text;
}

}  // namespace aca::caitsith
