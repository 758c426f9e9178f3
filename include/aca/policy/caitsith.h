#pragma once

#include <atomic>
#include <cstddef>
#include <deque>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "aca/policy/policy.h"

// The CaitSith language.
namespace aca::caitsith {

struct Rules;

// A policy as a value. Copies are cheap, and a change to one leaves the others as they were.
class RuleSet {
 public:
  RuleSet();

  // Adds or deletes what the lines say: all of them, or none if it throws a PolicyError.
  // `warnings` gains one for each line that may not mean what it seems to.
  void apply(const PolicySource& lines, std::vector<std::string>* warnings = nullptr);
  // In a form that loads again. `statistics` are whole `stat` lines.
  std::string print(std::string_view statistics = {}) const;

  // The `acl` line of the operation's block that has a line from `place`; empty if there is none.
  std::string block_with(std::string_view operation, std::string_view place) const;
  bool has_block_for(Operation operation) const;

  const Interest& interest() const;
  const Rules& rules() const { return *rules_; }

 private:
  std::shared_ptr<const Rules> rules_;
};

class CaitSithLayer final : public Layer {
 public:
  explicit CaitSithLayer(RuleSet rules) { replace(std::move(rules)); }

  Interest interest() const override { return rule_set().interest(); }
  void judge(const Request& request, std::size_t index, Verdict& verdict) const override;

  const RuleSet& rule_set() const { return *current_.load(std::memory_order_acquire); }
  // From one thread, while any others judge. Calls that were not trapped before stay untrapped.
  void replace(RuleSet rules);

 private:
  // Findings point into earlier ones.
  std::deque<RuleSet> versions_;
  std::atomic<const RuleSet*> current_;
};

// All that any rules can need, for a sandbox whose rules may yet change.
Interest widest_interest();

// Any bytes as one word of printable ASCII.
std::string encode(std::string_view bytes);

// Whether a text's first statement is of this language.
bool is_policy_text(std::string_view text);
bool is_operation(std::string_view word);
// Whether a word gives the value of some operation's variable, as a record's words do.
bool is_fact(std::string_view word);

}  // namespace aca::caitsith
