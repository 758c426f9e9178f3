#include "remedies.h"

#include <algorithm>
#include <map>

#include <fmt/core.h>

#include "aca/base/bytes.h"
#include "aca/base/path.h"
#include "aca/policy/advice.h"
#include "aca/policy/catalog.h"

namespace aca {
namespace {

constexpr std::string_view kFromCommandLine = "--rule";

bool has_source(const Policy& policy, std::string_view name) {
  return std::ranges::count(policy.sources(), name, &PolicySource::name) > 0;
}

std::string as_option(std::string_view statement) {
  std::string word = "-r '";
  for (const char byte : statement) {
    word += byte == '\'' ? "'\\''" : std::string(1, byte);
  }
  return word + '\'';
}

// -r reaches only the first layer, and goes in front of that layer's file.
std::string where_and_what(const std::vector<std::string>& statements, std::size_t layer,
                           const Setup& setup) {
  const std::vector<std::string>& names = setup.options.policy_names;
  const bool follows_rules = layer == 0 && has_source(setup.policy, kFromCommandLine);
  const bool is_file = layer < names.size() && !is_policy_name(names[layer]) && !follows_rules;
  std::string text = "to allow that, ";
  if (is_file) {
    text += fmt::format("put at the top of {}:", escape(names[layer]));
  } else if (layer > 0 && layer < names.size()) {
    text += fmt::format("make -p {} the first policy, and add:", escape(names[layer]));
  } else {
    text += follows_rules ? "add before the other -r:" : "add:";
  }
  for (const std::string& statement : statements) {
    text += "\n    " + (is_file ? statement : as_option(statement));
  }
  return text;
}

bool is_system_library(const Denial& denial) {
  return denial.need == Need::Library &&
         (denial.path.starts_with("/usr/lib") || denial.path.starts_with("/lib"));
}

}  // namespace

std::vector<std::string> remedies_for(const std::vector<Denial>& denials, const Setup& setup) {
  std::map<std::size_t, std::vector<Wish>> wishes;
  for (const Denial& denial : denials) {
    // With a reason, it was not for want of a permission.
    if (denial.reason.empty()) {
      wishes[denial.layer].push_back({denial.act, denial.path, denial.need != Need::None});
    }
  }
  const std::string home = setup.options.user ? setup.options.user->home : "";
  std::vector<std::string> messages;
  for (const auto& [layer, wanted] : wishes) {
    if (const auto rules = rules_to_allow(wanted, setup.policy.layer(layer), home);
        !rules.empty()) {
      messages.push_back(where_and_what(rules, layer, setup));
    }
  }
  if (std::ranges::any_of(denials, is_system_library) && !has_source(setup.policy, "base")) {
    messages.emplace_back(
        "most programs need the system's libraries: include \"base\"; has them all");
  }
  return messages;
}

}  // namespace aca
