#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "policy/source_place.h"

namespace aca::rules {

// What an expression comes to. `true` and `false` are the numbers 1 and 0.
struct Value {
  std::string text;
  // The same as a glob, where a backslash guards each character that is to be taken literally.
  std::string pattern;
  bool is_number = false;
  SourcePlace place;      // Where the expression starts.
  bool verbatim = false;  // It is one string, which stands at `place` just as in `text`.

  static Value of_number(std::int64_t number);
  // Text that has no wildcards, whatever it holds.
  static Value of_literal(std::string_view text);
  // A string as written, with its quotes.
  static Value of_quoted(std::string_view quoted);

  // The place of `part`, a view into `text`, as nearly as it is known.
  SourcePlace place_of(std::string_view part) const;
};

}  // namespace aca::rules
