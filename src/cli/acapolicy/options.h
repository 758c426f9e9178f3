#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "aca/base/account.h"
#include "aca/base/error.h"
#include "aca/policy/policy.h"

namespace aca::acapolicy {

class UsageError : public Error {
 public:
  using Error::Error;
};

enum class Verb : std::uint8_t { Check, Explain, List, Show, Label, Compare };

struct Options {
  bool has_policy() const { return !policy.policies.empty() || !policy.statements.empty(); }

  Verb verb = Verb::List;
  PolicyOptions policy;
  bool warnings_fail = false;
  std::optional<Account> user;
  std::string operation;
  std::vector<std::string> targets;
  std::vector<std::string> facts;
  // For Label.
  bool is_about_marks = false;
  bool removes = false;
};

// Nothing when the arguments ask for help or the version, which is then printed.
std::optional<Options> parse_options(int count, char** arguments);

}  // namespace aca::acapolicy
