#include "policy/caitsith/clause_reader.h"

#include <fmt/core.h>

#include "policy/words.h"

namespace aca::caitsith {
namespace {

bool is_assignment(const Comparison& parts) {
  return parts.name == "handler" || parts.name == "transition";
}

void add_condition(Clause& clause, const Check& check, std::string_view word) {
  if (const Comparison parts(word); is_assignment(parts)) {
    throw Error(fmt::format("{}= can only stand on an allow line", parts.name));
  }
  clause.text += ' ' + clause.conditions.emplace_back(Condition::parse(check, word)).text;
}

void add_assignment(Decision& decision, const Check& check, const Comparison& parts) {
  const bool is_handler = parts.name == "handler";
  if (is_handler ? &check != &execute_check() : !check.takes_transition()) {
    throw Error(fmt::format("the operation {} takes no {}=", in_quotes(check.name), parts.name));
  }
  std::optional<std::string>& value = is_handler ? decision.handler : decision.transition;
  if (value) {
    throw Error(fmt::format("{}= can only stand once on a line", parts.name));
  }
  const Pattern name(unquoted(parts.value).value_or(""));
  if (parts.is_negated || name.has_wildcards() || (name.text().empty() && parts.value != "NULL")) {
    throw Error(fmt::format(R"(expected {0}="NAME" with no wildcards, or {0}=NULL)", parts.name));
  }
  value = name.prefix();
  decision.text +=
      fmt::format(" {}={}", parts.name, value->empty() ? "NULL" : '"' + name.text() + '"');
}

}  // namespace

Block read_block(LineWords& words, const Check& check, std::uint16_t priority) {
  Block block{{.priority = priority,
               .text = fmt::format("{} acl {}", priority, check.name),
               .place = words.place().file_and_line()}};
  for (std::string_view word; !(word = words.take()).empty();) {
    words.place().blame([&] { add_condition(block, check, word); });
  }
  return block;
}

Decision read_decision(LineWords& words, const Check& check, std::uint16_t priority, bool denies) {
  Decision decision{{.priority = priority,
                     .text = fmt::format("{} {}", priority, denies ? "deny" : "allow"),
                     .place = words.place().file_and_line()},
                    denies};
  for (std::string_view word; !(word = words.take()).empty();) {
    words.place().blame([&] {
      if (const Comparison parts(word); !denies && is_assignment(parts)) {
        add_assignment(decision, check, parts);
      } else {
        add_condition(decision, check, word);
      }
    });
  }
  if (&check == &automatic_transition_check() && !denies && !decision.conditions.empty() &&
      !decision.transition) {
    words.place().fail("an allow line with conditions needs a transition= here");
  }
  return decision;
}

}  // namespace aca::caitsith
