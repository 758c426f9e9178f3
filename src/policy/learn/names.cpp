#include "policy/learn/names.h"

#include <algorithm>
#include <array>
#include <cctype>
#include <vector>

#include "aca/base/bytes.h"

namespace aca::learn {
namespace {

// mkstemp fills in six characters, Python eight and mktemp ten. Longer ones vary in length.
constexpr std::size_t kShortestRandom = 6;
constexpr std::size_t kPythonsRandom = 8;
constexpr std::size_t kLongestFixed = 10;
constexpr std::size_t kShortestTimestamp = 9;
constexpr std::size_t kShortestCounter = 3;
constexpr std::string_view kDigits = "0123456789";
constexpr std::string_view kAnyNumber = "[0-9]*";
constexpr std::string_view kUuid = R"(????????-????-????-????-????????????)";
// Stems that common tools put right before the random part.
constexpr std::array<std::string_view, 6> kStems{"tmp", "temp", "cc", "sed", "sort", "conf"};

bool is_letter_or_digit(char byte) {
  return std::isalnum(static_cast<unsigned char>(byte)) != 0;
}

bool is_word_byte(char byte) {
  return is_letter_or_digit(byte) || byte == '_';
}

bool is_capital(char byte) {
  return byte >= 'A' && byte <= 'Z';
}

bool is_number(std::string_view text) {
  return !text.empty() && text.find_first_not_of(kDigits) == std::string_view::npos;
}

// A word, a number, and a word with a number after it do not.
bool looks_random(std::string_view word) {
  const std::string_view letters = word.substr(0, word.find_last_not_of(kDigits) + 1);
  return word.size() >= kShortestRandom && !letters.empty() &&
         (letters.find_first_of(kDigits) != std::string_view::npos ||
          std::ranges::any_of(letters.substr(1), is_capital));
}

std::size_t stem_length(std::string_view word) {
  const std::size_t plain = std::min(word.find_first_not_of("abcdefghijklmnopqrstuvwxyz_"),
                                     word.size() - std::min(word.size(), kPythonsRandom));
  if (const std::size_t last = word.substr(0, plain).rfind('_'); last != std::string_view::npos) {
    return last + 1;
  }
  const auto* stem = std::ranges::find_if(kStems, [&](std::string_view known) {
    return word.starts_with(known) && word.size() >= known.size() + kShortestRandom;
  });
  return stem != kStems.end() ? stem->size() : 0;
}

struct Piece {
  std::string_view text;
  bool is_random = false;
};

// Stems, words, and what lies between them.
std::vector<Piece> pieces_of(std::string_view name) {
  std::vector<Piece> pieces;
  while (!name.empty()) {
    const auto* end = is_word_byte(name[0]) ? std::ranges::find_if_not(name, is_word_byte)
                                            : std::ranges::find_if(name, is_word_byte);
    const std::string_view word(name.begin(), end);
    const std::size_t stem = stem_length(word);
    pieces.push_back({word.substr(0, stem)});
    pieces.push_back({word.substr(stem), is_word_byte(word[0]) && looks_random(word.substr(stem))});
    name.remove_prefix(word.size());
  }
  return pieces;
}

// Chance can spell a plain word. A name that is nothing but one, such as ".secret", is left alone:
// its pattern would match too much.
void assume_random(std::string_view name, std::vector<Piece>& pieces) {
  const auto last = std::find_if(pieces.rbegin(), pieces.rend(), [](const Piece& piece) {
    return piece.text.size() >= kShortestRandom && is_word_byte(piece.text[0]);
  });
  if (last != pieces.rend() && last->text.size() <= kLongestFixed && !is_number(last->text)) {
    last->is_random = std::ranges::count_if(name, is_word_byte) >= std::ssize(last->text) + 2;
  }
}

std::string with_any_numbers(std::string_view text, const Signs& signs) {
  const std::size_t shortest = signs.is_short_lived ? kShortestCounter : kShortestTimestamp;
  std::string pattern;
  while (!text.empty()) {
    const std::string_view run =
        text.substr(0, is_number(text.substr(0, 1)) ? text.find_first_not_of(kDigits)
                                                    : text.find_first_of(kDigits));
    const bool varies =
        is_number(run) && (run.size() >= shortest || (signs.is_process && signs.is_process(run)));
    pattern += varies ? std::string(kAnyNumber) : quoted_pattern(run);
    text.remove_prefix(run.size());
  }
  return pattern;
}

std::size_t find_uuid(std::string_view name) {
  const auto* found =
      std::ranges::search(name, kUuid, [](char byte, char shape) {
        return shape == '?' ? std::isxdigit(static_cast<unsigned char>(byte)) != 0 : byte == shape;
      }).begin();
  return static_cast<std::size_t>(found - name.begin());
}

}  // namespace

std::string quoted_pattern(std::string_view text) {
  const std::string shown = escape(text);
  std::string pattern;
  for (std::string_view rest = shown; !rest.empty();) {
    std::size_t length = 1;
    if (rest.starts_with("\\x")) {
      pattern += '?';
      length = 4;
    } else if (rest.starts_with('\\')) {
      pattern += "\\\\";
      length = 2;
    } else {
      pattern += std::string_view("*?[]\"").find(rest[0]) != std::string_view::npos ? "\\" : "";
      pattern += rest[0];
    }
    rest.remove_prefix(length);
  }
  return pattern;
}

std::string link_pattern(std::string_view name) {
  const auto at =
      static_cast<std::size_t>(std::ranges::find_if(name, is_letter_or_digit) - name.begin());
  if (at == name.size()) {
    return quoted_pattern(name.substr(0, at - 1)) + '?';
  }
  return quoted_pattern(name.substr(0, at)) + '[' + name[at] + ']' +
         quoted_pattern(name.substr(at + 1));
}

std::string made_up_pattern(std::string_view name, const Signs& signs) {
  if (const std::size_t at = find_uuid(name); at < name.size()) {
    return made_up_pattern(name.substr(0, at), signs) + std::string(kUuid) +
           made_up_pattern(name.substr(at + kUuid.size()), signs);
  }
  if (!signs.is_short_lived && !signs.is_private) {
    return with_any_numbers(name, signs);
  }
  // Python tries the folder with a name that has no stem.
  if (signs.is_in_temporary_folder && signs.is_private && name.size() == kPythonsRandom &&
      std::ranges::all_of(name, is_word_byte)) {
    return std::string(kPythonsRandom, '?');
  }
  std::vector<Piece> pieces = pieces_of(name);
  if (signs.is_short_lived && signs.is_private && std::ranges::none_of(pieces, &Piece::is_random)) {
    assume_random(name, pieces);
  }
  std::string pattern;
  for (const auto& [text, is_random] : pieces) {
    if (pattern == "cc??????" && text == ".") {
      return pattern + ".*";  // The compiler has half a dozen endings.
    }
    if (!is_random) {
      pattern += with_any_numbers(text, signs);
    } else if (text.size() <= kLongestFixed) {
      pattern.append(text.size(), '?');
    } else {
      pattern += std::string(kPythonsRandom, '?') + '*';
    }
  }
  return pattern;
}

}  // namespace aca::learn
