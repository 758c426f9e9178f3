#include "policy/caitsith/line_words.h"

#include <algorithm>

#include <fmt/core.h>

#include "policy/words.h"

namespace aca::caitsith {
namespace {

bool separates_words(char byte) {
  return static_cast<unsigned char>(byte) <= ' ' || byte == 127;
}

}  // namespace

bool LineWords::next_line() {
  while (!text_.empty()) {
    line_ = text_.substr(0, text_.find('\n'));
    text_.remove_prefix(std::min(line_.size() + 1, text_.size()));
    ++place_.line;
    if (!peek().empty()) {
      return true;
    }
  }
  return false;
}

std::string_view LineWords::peek() const {
  const auto* start = std::ranges::find_if_not(line_, separates_words);
  return {start, std::find_if(start, line_.end(), separates_words)};
}

std::string_view LineWords::take() {
  const std::string_view word = peek();
  place_.offset = static_cast<std::size_t>(word.data() - place_.source->text.data());
  line_ = {word.end(), line_.end()};
  return word;
}

bool LineWords::take_if(std::string_view word) {
  return peek() == word && !take().empty();
}

std::string_view LineWords::require(std::string_view what) {
  const std::string_view word = take();
  if (word.empty()) {
    place_.fail(fmt::format("expected {}", what));
  }
  return word;
}

void LineWords::require_end() {
  if (const std::string_view word = take(); !word.empty()) {
    place_.fail(word.starts_with('#')
                    ? "a comment needs a line of its own"
                    : fmt::format("expected the end of the line, not {}", in_quotes(word)));
  }
}

}  // namespace aca::caitsith
