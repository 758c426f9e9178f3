#include "policy/aca/expression.h"

#include <fmt/core.h>

#include "policy/words.h"

namespace aca::rules {
namespace {

constexpr int kDeepestNesting = 64;
// A few lines that each double a variable would otherwise fill the memory.
constexpr std::size_t kMostBytesCopied = 16 << 20;

Value placed(Value value, const SourcePlace& place) {
  value.place = place;
  return value;
}

Value boolean(bool truth, const SourcePlace& place) {
  return placed(Value::of_number(truth ? 1 : 0), place);
}

std::int64_t number_of(std::string_view text, const SourcePlace& place) {
  const auto number = parse_decimal<std::int64_t>(text);
  if (!number) {
    place.fail(in_quotes(text) + " is not a decimal number that fits in 64 bits");
  }
  return *number;
}

void add_to(Value& left, const Value& right) {
  if (left.is_number && right.is_number) {
    std::int64_t total = 0;
    if (__builtin_add_overflow(number_of(left.text, left.place), number_of(right.text, right.place),
                               &total)) {
      left.place.fail("this sum does not fit in 64 bits");
    }
    left = placed(Value::of_number(total), left.place);
    return;
  }
  left.text += right.text;
  left.pattern += right.pattern;
  left.is_number = left.verbatim = false;
}

// Text from -D compares with `true`, `false` and numbers as it reads.
bool are_equal(const Value& left, const Value& right) {
  const auto as_number = [](const Value& value) {
    const std::string word = lowercase(value.text);
    return word == "true" || word == "false" ? std::string(word == "true" ? "1" : "0") : word;
  };
  return left.is_number || right.is_number ? as_number(left) == as_number(right)
                                           : left.text == right.text;
}

}  // namespace

Nesting::Nesting(int& depth, const SourcePlace& place) : depth_(depth) {
  if (depth_ == kDeepestNesting) {
    place.fail(fmt::format("nesting more than {} deep", kDeepestNesting));
  }
  ++depth_;
}

bool truth_of(const Value& value) {
  if (const auto number = parse_decimal<std::int64_t>(value.text)) {
    return *number != 0;
  }
  const std::string word = lowercase(value.text);
  if (word != "true" && word != "false") {
    value.place.fail(fmt::format("expected true, false or a number, not {}; compare text with ==",
                                 in_quotes(value.text)));
  }
  return word == "true";
}

Value Evaluator::evaluate(Lexer& lexer, bool live) {
  Value left = conjunction(lexer, live);
  while (lexer.accept("||")) {
    const bool undecided = live && !truth_of(left);
    const Value right = conjunction(lexer, undecided);
    left = boolean(!undecided || truth_of(right), left.place);
  }
  return left;
}

Value Evaluator::conjunction(Lexer& lexer, bool live) {
  Value left = comparison(lexer, live);
  while (lexer.accept("&&")) {
    const bool undecided = live && truth_of(left);
    const Value right = comparison(lexer, undecided);
    left = boolean(undecided && truth_of(right), left.place);
  }
  return left;
}

Value Evaluator::comparison(Lexer& lexer, bool live) {
  Value left = sum(lexer, live);
  const bool wants_equal = lexer.accept("==");
  if (!wants_equal && !lexer.accept("!=")) {
    return left;
  }
  return boolean(are_equal(left, sum(lexer, live)) == wants_equal, left.place);
}

Value Evaluator::sum(Lexer& lexer, bool live) {
  Value left = operand(lexer, live);
  while (lexer.accept("+")) {
    add_to(left, operand(lexer, live));
  }
  return left;
}

Value Evaluator::operand(Lexer& lexer, bool live) {
  const Token token = lexer.peek();
  if (lexer.accept("!")) {
    const Nesting nesting(depth_, token.place);
    const Value negated = operand(lexer, live);
    return boolean(live && !truth_of(negated), token.place);
  }
  if (lexer.accept("(")) {
    const Nesting nesting(depth_, token.place);
    Value inner = evaluate(lexer, live);
    lexer.expect(")");
    return inner;
  }
  if (const bool truth = lexer.accept("true"); truth || lexer.accept("false")) {
    return boolean(truth, token.place);
  }
  switch (token.kind) {
    case Token::Kind::String:
      return placed(Value::of_quoted(lexer.take().text), token.place);
    case Token::Kind::Number:
      return placed(Value::of_number(number_of(lexer.take().text, token.place)), token.place);
    case Token::Kind::Name:
      lexer.take();
      return placed(live ? variable(token) : Value(), token.place);
    default:
      lexer.fail_expecting("a string, a number or a variable");
  }
}

Value Evaluator::variable(const Token& name) {
  Value value = variables_.read(name);
  bytes_copied_ += value.text.size();
  if (bytes_copied_ > kMostBytesCopied) {
    name.place.fail("variables expand to more than 16 MiB of policy text");
  }
  value.verbatim = false;
  return value;
}

}  // namespace aca::rules
