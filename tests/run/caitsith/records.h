#pragma once

#include <string>

#include "support/harness.h"

namespace aca::test {

constexpr const char* kRecordAll = "quota audit[0] allowed=1 denied=1 unmatched=1\n";

// The newest session's records, as `acalog show --caitsith` prints them.
inline std::string audit_lines(const Scratch& scratch) {
  return scratch.run({program("acalog"), "show", "--caitsith", "-f", scratch.log()}).out;
}

inline std::string last_line_of(std::string text) {
  if (text.ends_with('\n')) {
    text.pop_back();
  }
  return text.substr(text.rfind('\n') + 1);
}

// With the working folder in place of each ~.
inline std::string in_folder(const Scratch& scratch, std::string text) {
  for (std::size_t place = 0; (place = text.find('~', place)) != std::string::npos;) {
    text.replace(place, 1, scratch.path());
    place += scratch.path().size();
  }
  return text;
}

}  // namespace aca::test
