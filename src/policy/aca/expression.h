#pragma once

#include <cstddef>

#include "policy/aca/lexer.h"
#include "policy/aca/value.h"
#include "policy/aca/variables.h"

namespace aca::rules {

// Counts one level of brackets, blocks or includes for as long as it lives.
class Nesting {
 public:
  Nesting(int& depth, const SourcePlace& place);
  Nesting(const Nesting&) = delete;
  Nesting& operator=(const Nesting&) = delete;
  ~Nesting() { --depth_; }

 private:
  int& depth_;
};

// Fails unless the value says yes or no.
bool truth_of(const Value& value);

// Reads expressions and evaluates them as it goes. Unless `live`, it only checks their form.
class Evaluator {
 public:
  explicit Evaluator(Variables& variables) : variables_(variables) {}

  Value evaluate(Lexer& lexer, bool live);

 private:
  Value conjunction(Lexer& lexer, bool live);
  Value comparison(Lexer& lexer, bool live);
  Value sum(Lexer& lexer, bool live);
  Value operand(Lexer& lexer, bool live);
  Value variable(const Token& name);

  Variables& variables_;
  int depth_ = 0;
  std::size_t bytes_copied_ = 0;
};

}  // namespace aca::rules
