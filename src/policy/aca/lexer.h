#pragma once

#include <cstdint>
#include <string_view>

#include "policy/source_place.h"

namespace aca::rules {

struct Token {
  enum class Kind : std::uint8_t { End, Name, Number, String, Symbol };

  Kind kind = Kind::End;
  std::string_view text;  // As written: a string has its quotes.
  SourcePlace place;
};

bool is_variable_name(std::string_view text);

// The tokens of one text, with one of look-ahead.
class Lexer {
 public:
  explicit Lexer(const PolicySource& source);

  const Token& peek() const { return next_; }
  Token take();
  // Takes the next token if it is this symbol, or this keyword in any letter case.
  bool accept(std::string_view text);
  void expect(std::string_view symbol);
  [[noreturn]] void fail_expecting(std::string_view what) const;

 private:
  Token scan();
  void skip_blanks();
  std::size_t string_length() const;
  std::size_t symbol_length() const;
  void advance(std::size_t length);
  std::string_view rest() const;

  SourcePlace place_;
  SourcePlace end_of_last_;
  Token next_;
};

}  // namespace aca::rules
