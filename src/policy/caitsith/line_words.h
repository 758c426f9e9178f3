#pragma once

#include <optional>
#include <string_view>

#include "policy/source_place.h"

namespace aca::caitsith {

// Goes through a text line by line, and through each line word by word.
class LineWords {
 public:
  explicit LineWords(const PolicySource& source) : text_(source.text), place_{&source, 0, 0} {}

  // Skips blank lines. False at the end.
  bool next_line();
  // Empty at the end of the line.
  std::string_view peek() const;
  std::string_view take();
  bool take_if(std::string_view word);
  // Throws a PolicyError if there is none.
  std::string_view require(std::string_view what);
  void require_end();

  // Of the word that was last taken.
  const SourcePlace& place() const { return place_; }

 private:
  std::string_view text_;  // After this line.
  std::string_view line_;  // What is left of it.
  SourcePlace place_;
};

}  // namespace aca::caitsith
