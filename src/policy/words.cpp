#include "policy/words.h"

#include <algorithm>
#include <vector>

#include <fmt/core.h>

#include "aca/base/bytes.h"

namespace aca {
namespace {

// Swapping two neighbours counts as one edit.
std::size_t edit_distance(std::string_view from, std::string_view to) {
  std::vector table(from.size() + 1, std::vector<std::size_t>(to.size() + 1));
  for (std::size_t i = 0; i <= from.size(); ++i) {
    for (std::size_t j = 0; j <= to.size(); ++j) {
      if (i == 0 || j == 0) {
        table[i][j] = i + j;
        continue;
      }
      const std::size_t replaced = table[i - 1][j - 1] + (from[i - 1] == to[j - 1] ? 0 : 1);
      table[i][j] = std::min({replaced, table[i - 1][j] + 1, table[i][j - 1] + 1});
      if (i > 1 && j > 1 && from[i - 1] == to[j - 2] && from[i - 2] == to[j - 1]) {
        table[i][j] = std::min(table[i][j], table[i - 2][j - 2] + 1);
      }
    }
  }
  return table.back().back();
}

}  // namespace

std::string lowercase(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower) {
    if (letter >= 'A' && letter <= 'Z') {
      letter = static_cast<char>(letter - 'A' + 'a');
    }
  }
  return lower;
}

std::string_view trim_spaces(std::string_view text) {
  constexpr std::string_view kSpaces = " \t\r\n";
  text.remove_prefix(std::min(text.find_first_not_of(kSpaces), text.size()));
  return text.substr(0, text.find_last_not_of(kSpaces) + 1);
}

bool is_utf8(std::string_view text) {
  const auto backslashes = static_cast<std::size_t>(std::ranges::count(text, '\\'));
  return escape(text, Escape::NonText).size() == text.size() + backslashes;
}

std::string in_quotes(std::string_view text) {
  constexpr std::size_t kLongest = 200;
  return fmt::format("'{}{}'", escape(text.substr(0, kLongest)),
                     text.size() > kLongest ? "..." : "");
}

std::optional<std::string_view> nearest_word(std::string_view word,
                                             std::span<const std::string_view> choices) {
  constexpr std::size_t kLongestWord = 40;
  std::optional<std::string_view> nearest;
  std::size_t least = word.size() < 6 ? 2 : 3;
  for (const std::string_view choice : choices) {
    if (std::max(word.size(), choice.size()) > kLongestWord) {
      continue;
    }
    if (const auto edits = edit_distance(lowercase(word), lowercase(choice)); edits < least) {
      least = edits;
      nearest = choice;
    }
  }
  return nearest;
}

std::string unknown_word(std::string_view kind, std::string_view word,
                         std::span<const std::string_view> choices) {
  constexpr std::size_t kMostListed = 20;
  std::string message = fmt::format("unknown {} {}", kind, in_quotes(word));
  if (const auto nearest = nearest_word(word, choices)) {
    return fmt::format("{}; did you mean {}?", message, in_quotes(*nearest));
  }
  for (std::size_t i = 0; choices.size() <= kMostListed && i < choices.size(); ++i) {
    message += (i == 0 ? "; expected one of: " : ", ") + escape(choices[i]);
  }
  return message;
}

}  // namespace aca
