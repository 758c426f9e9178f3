#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "aca/base/error.h"

namespace aca::actl {

class UsageError : public Error {
 public:
  using Error::Error;
};

struct Options {
  // The one option that says what to do, without its dashes, and what goes with it.
  std::string_view action;
  std::vector<std::string> operands;
  // Empty for the only one that is running.
  std::string sandbox;
};

Options parse_options(std::span<char*> words);
std::string help_text();

}  // namespace aca::actl
