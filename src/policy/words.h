#pragma once

#include <charconv>
#include <optional>
#include <span>
#include <string>
#include <string_view>

// Small helpers for reading what people wrote, and for telling them what is wrong with it.
namespace aca {

std::string lowercase(std::string_view text);
std::string_view trim_spaces(std::string_view text);
bool is_utf8(std::string_view text);

// The whole of `text` as a decimal number.
template <typename Number>
std::optional<Number> parse_decimal(std::string_view text) {
  Number number{};
  const char* end = text.end();
  const auto [stop, error] = std::from_chars(text.begin(), end, number);
  return error == std::errc() && stop == end ? std::optional(number) : std::nullopt;
}

// In quotes, safe for a terminal, and cut short if it is long.
std::string in_quotes(std::string_view text);

// The choice that `word` looks like a misspelling of.
std::optional<std::string_view> nearest_word(std::string_view word,
                                             std::span<const std::string_view> choices);

// "unknown `kind` 'word'", then the nearest choice or else a list of them.
std::string unknown_word(std::string_view kind, std::string_view word,
                         std::span<const std::string_view> choices);

}  // namespace aca
