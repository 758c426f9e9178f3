#include "policy/aca/lexer.h"

#include <algorithm>
#include <array>
#include <utility>

#include <fmt/core.h>

#include "policy/words.h"

namespace aca::rules {
namespace {

// With the no-break space, the zero-width space and the byte-order mark of a joined file.
constexpr std::array<std::string_view, 8> kBlanks{" ",  "\n",     "\t",     "\f",
                                                  "\v", "\u00a0", "\u200b", "\ufeff"};
constexpr std::array<std::string_view, 13> kSymbols{"(",  ")",  ",",  ";",  "+", "{", "}",
                                                    "==", "!=", "&&", "||", "=", "!"};
// The last four as Windows-1252 has them.
constexpr std::array<std::string_view, 11> kCurlyQuotes{"\u201c", "\u201d", "\u201e", "\u2018",
                                                        "\u2019", "\u00ab", "\u00bb", "\x91",
                                                        "\x92",   "\x93",   "\x94"};
constexpr std::string_view kCurlyQuoteMessage = "a curly quote; use a straight one, \" or '";

std::size_t prefix_length(std::string_view text, std::span<const std::string_view> prefixes) {
  for (const std::string_view prefix : prefixes) {
    if (text.starts_with(prefix)) {
      return prefix.size();
    }
  }
  return 0;
}

bool is_digit(char byte) {
  return byte >= '0' && byte <= '9';
}

bool is_name_byte(char byte) {
  return is_digit(byte) || byte == '_' || (byte >= 'a' && byte <= 'z') ||
         (byte >= 'A' && byte <= 'Z');
}

std::size_t span_of(std::string_view text, bool (*belongs)(char)) {
  return static_cast<std::size_t>(std::ranges::find_if_not(text, belongs) - text.begin());
}

// A string may hold several lines, but more often its closing quote was forgotten. What comes
// after the next quote tells the two apart.
bool can_follow_string(std::string_view text) {
  return trim_spaces(text).find_first_of(",);+=!&|#") == 0;
}

[[noreturn]] void fail_unclosed(SourcePlace place, std::string_view text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  for (std::size_t i = 0; i < line.size(); ++i) {
    if (prefix_length(line.substr(i), kCurlyQuotes) > 1) {  // One byte may be a part of UTF-8.
      place.offset += i;
      place.fail(kCurlyQuoteMessage);
    }
  }
  place.fail("this string has no closing quote");
}

}  // namespace

bool is_variable_name(std::string_view text) {
  return !text.empty() && !is_digit(text[0]) && std::ranges::all_of(text, is_name_byte);
}

Lexer::Lexer(const PolicySource& source) : place_{.source = &source}, end_of_last_(place_) {
  if (const std::size_t nul = source.text.find('\0'); nul != std::string::npos) {
    advance(nul);
    place_.fail("a NUL byte; this is not a text file");
  }
  next_ = scan();
}

Token Lexer::take() {
  end_of_last_ = place_;
  return std::exchange(next_, scan());
}

bool Lexer::accept(std::string_view text) {
  const bool found = next_.kind == Token::Kind::Name
                         ? next_.text.size() == text.size() && lowercase(next_.text) == text
                         : next_.text == text;
  if (found) {
    take();
  }
  return found;
}

void Lexer::expect(std::string_view symbol) {
  if (accept(symbol)) {
    return;
  }
  if (symbol == ";") {
    end_of_last_.fail("missing ';' at the end of the statement");
  }
  fail_expecting(in_quotes(symbol));
}

void Lexer::fail_expecting(std::string_view what) const {
  if (next_.kind == Token::Kind::End) {
    end_of_last_.fail(fmt::format("expected {}, but the text ends here", what));
  }
  next_.place.fail(fmt::format("expected {}, not {}", what, in_quotes(next_.text)));
}

Token Lexer::scan() {
  skip_blanks();
  const std::string_view text = rest();
  Token token{.place = place_};
  if (text.empty()) {
    return token;
  }
  const auto found = [&](Token::Kind kind, std::size_t length) {
    token.kind = kind;
    token.text = text.substr(0, length);
    advance(length);
    return token;
  };
  if (text[0] == '"' || text[0] == '\'') {
    return found(Token::Kind::String, string_length());
  }
  if (is_digit(text[0]) || (text[0] == '-' && text.size() > 1 && is_digit(text[1]))) {
    return found(Token::Kind::Number, 1 + span_of(text.substr(1), is_name_byte));
  }
  if (is_name_byte(text[0])) {
    return found(Token::Kind::Name, span_of(text, is_name_byte));
  }
  return found(Token::Kind::Symbol, symbol_length());
}

void Lexer::skip_blanks() {
  while (true) {
    const std::string_view text = rest();
    const std::size_t length = text.starts_with('#') ? std::min(text.find('\n'), text.size())
                                                     : prefix_length(text, kBlanks);
    if (length == 0) {
      return;
    }
    advance(length);
  }
}

std::size_t Lexer::string_length() const {
  const std::string_view text = rest();
  bool spans_lines = false;
  for (std::size_t i = 1; i < text.size(); i += text[i] == '\\' ? 2U : 1U) {
    spans_lines |= text[i] == '\n';
    if (text[i] != text[0]) {
      continue;
    }
    if (spans_lines && !can_follow_string(text.substr(i + 1))) {
      break;
    }
    if (!is_utf8(text.substr(0, i))) {
      // Read in the wrong code page, a denial would match nothing.
      place_.fail(
          "this string is not UTF-8; save the file as UTF-8, or write each such byte of a name as "
          "\\xNN");
    }
    return i + 1;
  }
  fail_unclosed(place_, text);
}

std::size_t Lexer::symbol_length() const {
  const std::string_view text = rest();
  if (const std::size_t length = prefix_length(text, kSymbols)) {
    return length;
  }
  if (prefix_length(text, kCurlyQuotes) > 0) {
    place_.fail(kCurlyQuoteMessage);
  }
  if (text.starts_with("//") || text.starts_with("/*")) {
    place_.fail("unexpected '/'; a comment starts with #, and a path needs quotes");
  }
  const std::size_t length =
      1 + span_of(text.substr(1, 3), [](char byte) { return (byte & 0xc0) == 0x80; });
  const bool is_text = std::string_view("/*.|~").find(text[0]) != std::string_view::npos;
  place_.fail(fmt::format("unexpected {}{}", in_quotes(text.substr(0, length)),
                          is_text ? "; specs and permissions need quotes" : ""));
}

void Lexer::advance(std::size_t length) {
  place_.line += static_cast<std::size_t>(std::ranges::count(rest().substr(0, length), '\n'));
  place_.offset += length;
}

std::string_view Lexer::rest() const {
  return std::string_view(place_.source->text).substr(place_.offset);
}

}  // namespace aca::rules
