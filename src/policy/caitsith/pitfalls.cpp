#include "policy/caitsith/pitfalls.h"

#include <climits>
#include <cstdlib>

#include <fmt/core.h>

#include "aca/base/bytes.h"
#include "aca/base/path.h"
#include "policy/words.h"

namespace aca::caitsith {
namespace {

bool has_group(const Groups& groups, Kind kind, const std::string& name) {
  return kind == Kind::Number ? groups.numbers.contains(name)
         : kind == Kind::Ip   ? groups.addresses.contains(name)
                              : groups.strings.contains(name);
}

// Names are judged with their links resolved.
std::optional<std::string> pitfall_in_name(const Check& check, const Variable& variable,
                                           const Pattern& pattern) {
  const std::string& start = pattern.prefix();
  if (!pattern.has_wildcards() && start.size() > 1 && start.ends_with('/')) {
    return "no file's name ends in a slash; a tree is /d together with /d/\\(\\*\\)/\\*";
  }
  if (!start.starts_with('/') || is_within(start, "/proc")) {
    return std::nullopt;
  }
  const bool follows_last = variable.field == Field::TaskExe || check.name == "read" ||
                            check.name == "write" || check.name == "append" ||
                            (check.topic == Topic::Program && variable.slot == Slot::First);
  const std::string fixed =
      follows_last && !pattern.has_wildcards() ? start : start.substr(0, start.rfind('/'));
  std::array<char, PATH_MAX> real{};
  if (::realpath(fixed.c_str(), real.data()) == nullptr || fixed == real.data()) {
    return std::nullopt;
  }
  return fmt::format("{} never matches, as it is judged by its real name {}", in_quotes(fixed),
                     in_quotes(real.data()));
}

std::optional<std::string> pitfall_in(const Condition& condition, const Check& check,
                                      const Groups& groups) {
  const Variable& variable = condition.variable;
  const auto* group = std::get_if<Condition::GroupName>(&condition.operand);
  if (group != nullptr && !has_group(groups, variable.kind(), group->name)) {
    return fmt::format("there is no group {} of that kind, so it counts as empty",
                       in_quotes(group->name));
  }
  const auto* pattern = std::get_if<Pattern>(&condition.operand);
  if (pattern == nullptr || (variable.field != Field::Name && variable.field != Field::TaskExe)) {
    return std::nullopt;
  }
  if (!pattern->has_wildcards() && pattern->prefix().find('*') != std::string::npos) {
    return "a plain * matches only itself; the wildcard is \\*";
  }
  return pitfall_in_name(check, variable, *pattern);
}

const Decision* earlier_catch_all(const Block& block, const Decision& hidden) {
  for (const auto& [rank, decision] : block.decisions) {
    if (&decision == &hidden) {
      break;
    }
    if (decision.conditions.empty()) {
      return &decision;
    }
  }
  return nullptr;
}

}  // namespace

std::vector<std::string> find_pitfalls(const Rules& rules, const AddedLine& line) {
  const Block* block = rules.blocks_for(*line.check).find(line.block);
  const Decision* decision = block != nullptr ? block->decisions.find(line.decision) : nullptr;
  const Clause* clause = line.decision.empty() ? static_cast<const Clause*>(block) : decision;
  std::vector<std::string> pitfalls;
  if (clause == nullptr) {
    return pitfalls;
  }
  for (const Condition& condition : clause->conditions) {
    if (auto pitfall = pitfall_in(condition, *line.check, rules.groups)) {
      pitfalls.push_back(std::move(*pitfall));
    }
  }
  if (const Decision* earlier =
          decision != nullptr ? earlier_catch_all(*block, *decision) : nullptr) {
    pitfalls.push_back(
        fmt::format("this line never decides, as {} always does first", escape(earlier->place)));
  }
  return pitfalls;
}

}  // namespace aca::caitsith
