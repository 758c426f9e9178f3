#pragma once

#include <optional>
#include <span>
#include <string>

#include "aca/sandbox/run.h"

namespace aca::acarun {

struct Options {
  PolicyOptions policy;
  RunOptions run;
  // There is no option but --label, so no new sandbox.
  bool only_raises_label = false;
  // All that is wanted is this text.
  std::optional<std::string> answer;
};

// Throws an Error for wrong usage. The command's own words are never interpreted.
Options parse_options(std::span<char*> words);

}  // namespace aca::acarun
