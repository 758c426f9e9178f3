#include "policy/caitsith/stated_facts.h"

#include <algorithm>

#include <fmt/core.h>

#include "policy/caitsith/condition.h"
#include "policy/words.h"

namespace aca::caitsith {
namespace {

std::string stated_string(std::string_view word) {
  return decode(unquoted(word).value_or(word));
}

}  // namespace

StatedFacts::StatedFacts(const Check& check, std::span<const std::string> words, Facts& found)
    : found_(found) {
  for (const std::string& word : words) {
    add(check, word);
  }
}

void StatedFacts::add(const Check& check, std::string_view word) {
  const Comparison parts(word);
  const Variable& variable = parse_variable(check, parts.name);
  if (variable.kind() == Kind::TaskType ? parts.value != kHandlerType : parts.is_negated) {
    throw Error(fmt::format("{} does not state a value", in_quotes(word)));
  }
  switch (variable.kind()) {
    case Kind::String:
      facts_.push_back({variable, stated_string(parts.value)});
      break;
    case Kind::Number:
      facts_.push_back({.variable = variable, .number = parse_number(parts.value)});
      break;
    case Kind::FileType:
      facts_.push_back({.variable = variable, .number = parse_file_type(parts.value)});
      break;
    case Kind::TaskType:
      facts_.push_back({.variable = variable, .number = parts.is_negated ? 0U : 1U});
      break;
    case Kind::Ip:
      ip_ = parse_ip(parts.value);
      break;
    case Kind::Argv: {
      const auto index = parse_decimal<std::uint16_t>(parts.subscript);
      if (!index) {
        throw Error(fmt::format("{} needs an index below 65536", in_quotes(word)));
      }
      arguments_.resize(std::max<std::size_t>(arguments_.size(), *index + 1U));
      arguments_[*index] = stated_string(parts.value);
      break;
    }
    case Kind::Envp:
      environment_.push_back(stated_string(parts.subscript) + '=' + stated_string(parts.value));
      break;
  }
}

const StatedFacts::Fact* StatedFacts::find(const Variable& variable) const {
  const auto fact = std::ranges::find(facts_, variable, &Fact::variable);
  return fact == facts_.end() ? nullptr : &*fact;
}

std::optional<std::string_view> StatedFacts::text(const Variable& variable) {
  const Fact* fact = find(variable);
  if (fact == nullptr) {
    return found_.text(variable);
  }
  return fact->text;
}

std::optional<std::string_view> StatedFacts::typed_name(const Variable& variable) {
  return find(variable) != nullptr ? std::nullopt : found_.typed_name(variable);
}

std::uint64_t StatedFacts::number(const Variable& variable) {
  if (const Fact* fact = find(variable)) {
    return fact->number;
  }
  if (variable.field == Field::Argc || variable.field == Field::Envc) {
    return (variable.field == Field::Argc ? arguments() : environment()).size();
  }
  return found_.number(variable);
}

const std::vector<std::string>& StatedFacts::arguments() {
  return arguments_.empty() ? found_.arguments() : arguments_;
}

const std::vector<std::string>& StatedFacts::environment() {
  return environment_.empty() ? found_.environment() : environment_;
}

}  // namespace aca::caitsith
