#include <fmt/core.h>

#include "policy/caitsith/condition.h"
#include "policy/words.h"

namespace aca::caitsith {
namespace {

struct WrittenOperand {
  Condition::Operand operand;
  std::string text;
};

WrittenOperand read_string_operand(std::string_view value) {
  if (value == "NULL") {
    return {Condition::Null(), "NULL"};
  }
  const auto word = unquoted(value);
  if (!word) {
    throw Error(value.starts_with('"')
                    ? "the closing quote is missing; a space in a string is written \\040"
                    : fmt::format("expected a string in quotes, @GROUP, NULL or a variable, not {}",
                                  in_quotes(value)));
  }
  const Pattern pattern(*word);
  return {pattern, '"' + pattern.text() + '"'};
}

WrittenOperand read_constant(const Variable& variable, std::string_view value) {
  const auto exactly = [&](std::uint64_t number) {
    return WrittenOperand{NumberRange{number, number}, std::string(value)};
  };
  switch (variable.kind()) {
    case Kind::Number: {
      if (variable.is_permission() && !value.empty() && value[0] > '9') {
        return {Condition::PermissionBit{parse_permission_bit(value)}, std::string(value)};
      }
      const NumberRange range = NumberRange::parse(value);
      return {range, range.text};
    }
    case Kind::Ip: {
      const IpRange range = IpRange::parse(value);
      return {range, range.text};
    }
    case Kind::FileType:
      return exactly(parse_file_type(value));
    case Kind::TaskType:
      if (value != kHandlerType) {
        throw Error("task.type can only be compared with execute_handler");
      }
      return exactly(1);
    default:
      return read_string_operand(value);
  }
}

WrittenOperand read_operand(const Check& check, const Variable& variable, std::string_view value) {
  const Kind kind = variable.kind();
  if (value.starts_with('@') && kind != Kind::FileType && kind != Kind::TaskType) {
    if (value.size() == 1) {
      throw Error("the group's name is missing after @");
    }
    const std::string name = encode(decode(value.substr(1)));
    return {Condition::GroupName{name}, '@' + name};
  }
  const Variable* other = find_variable(check, value);
  if (other == nullptr) {
    return read_constant(variable, value);
  }
  if (other->kind() != kind ||
      (kind != Kind::String && kind != Kind::Number && kind != Kind::FileType)) {
    throw Error(fmt::format("this cannot be compared with the variable {}", in_quotes(value)));
  }
  return {*other, std::string(value)};
}

// Gives it as it is printed.
std::string read_subscript(Condition& condition, std::string_view subscript) {
  if (condition.variable.field == Field::Argv) {
    const auto index = parse_decimal<std::size_t>(subscript);
    if (!index) {
      throw Error("argv needs a decimal index, as in argv[1]");
    }
    condition.argument = *index;
    return fmt::format("[{}]", *index);
  }
  if (condition.variable.field == Field::Envp) {
    const auto name = unquoted(subscript);
    if (!name) {
      throw Error(R"(envp needs a name in quotes, as in envp["PATH"])");
    }
    condition.entry_name = Pattern(*name);
    return fmt::format(R"(["{}"])", condition.entry_name.text());
  }
  return {};
}

}  // namespace

Comparison::Comparison(std::string_view word) {
  const std::size_t sign = word.find('=');
  if (sign == std::string_view::npos || sign == 0) {
    throw Error(word.starts_with('#')
                    ? "a comment needs a line of its own"
                    : fmt::format("expected NAME=VALUE or NAME!=VALUE with no spaces, not {}",
                                  in_quotes(word)));
  }
  is_negated = word[sign - 1] == '!';
  name = word.substr(0, is_negated ? sign - 1 : sign);
  value = word.substr(sign + 1);
  if ((name.starts_with("argv[") || name.starts_with("envp[")) && name.ends_with(']')) {
    const std::size_t bracket = name.find('[');
    subscript = name.substr(bracket + 1, name.size() - bracket - 2);
    name = name.substr(0, bracket);
  }
}

Condition Condition::parse(const Check& check, std::string_view word) {
  const Comparison parts(word);
  Condition condition{.variable = parse_variable(check, parts.name),
                      .is_negated = parts.is_negated};
  const std::string subscript = read_subscript(condition, parts.subscript);
  WrittenOperand written = read_operand(check, condition.variable, parts.value);
  condition.operand = std::move(written.operand);
  condition.text =
      fmt::format("{}{}{}{}", parts.name, subscript, parts.is_negated ? "!=" : "=", written.text);
  return condition;
}

}  // namespace aca::caitsith
