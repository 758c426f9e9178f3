#include "policy/aca/variables.h"

#include <pwd.h>

#include <algorithm>
#include <array>
#include <cstdlib>

#include <fmt/core.h>

#include "policy/words.h"

namespace aca::rules {
namespace {

constexpr std::array<std::string_view, 7> kGivenNames{"user",    "home", "cwd",  "tmpdir",
                                                      "command", "true", "false"};

struct Account {
  std::string name;
  std::optional<std::string> home;
};

Account account_of(uid_t uid) {
  passwd entry{};
  passwd* found = nullptr;
  std::array<char, 16384> buffer;
  ::getpwuid_r(uid, &entry, buffer.data(), buffer.size(), &found);
  if (found == nullptr) {
    return {.name = std::to_string(uid)};
  }
  return {entry.pw_name, *entry.pw_dir == '/' ? std::optional(entry.pw_dir) : std::nullopt};
}

std::optional<std::string> directory_from_environment(const char* variable) {
  const char* value = std::getenv(variable);
  if (value == nullptr || *value != '/') {
    return std::nullopt;
  }
  std::string path = value;
  while (path.size() > 1 && path.ends_with('/')) {
    path.pop_back();
  }
  return path;
}

}  // namespace

std::string temporary_directory() {
  return directory_from_environment("TMPDIR").value_or("/tmp");
}

Variables::Variables(const LoadContext& context) : context_(context) {
  for (const std::string_view definition : context.options().definitions) {
    const std::string_view name = definition.substr(0, definition.find('='));
    if (name == definition || !is_variable_name(name)) {
      throw Error(fmt::format("-D {}: expected NAME=VALUE, with a name of letters, digits and '_'",
                              in_quotes(definition)));
    }
    variables_[std::string(name)] = {Value::of_literal(definition.substr(name.size() + 1))};
  }
}

void Variables::assign(const Token& name, Value value) {
  const auto [variable, is_new] = variables_.try_emplace(std::string(name.text));
  variable->second.value = std::move(value);
  variable->second.is_value_read = false;
  if (is_new) {
    variable->second.unread_since = name.place;
  }
}

void Variables::assign_setting(const Token& name, Value value) {
  variables_[std::string(name.text)] = {std::move(value)};
}

bool Variables::is_relied_on(std::string_view name) const {
  return std::ranges::any_of(variables_, [&](const auto& entry) {
    return entry.second.is_value_read && lowercase(entry.first) == name;
  });
}

const Value& Variables::read(const Token& name) {
  auto variable = variables_.find(name.text);
  const std::string lower = lowercase(name.text);
  if (variable == variables_.end() && std::ranges::count(kGivenNames, lower) > 0) {
    variable = variables_.find(lower);
  }
  if (variable == variables_.end()) {
    const auto text = given(lower);
    if (!text) {
      fail_unset(name);
    }
    variable = variables_.emplace(lower, Variable{Value::of_literal(*text)}).first;
    if (*text == "/") {
      variable->second.value.pattern = "/.";  // A spec of "/" alone would be the whole tree.
    }
  }
  variable->second.unread_since.reset();
  variable->second.is_value_read = true;
  return variable->second.value;
}

void Variables::check_unused(std::span<const std::string_view> settings) const {
  for (const auto& [name, variable] : variables_) {
    if (!variable.unread_since) {
      continue;
    }
    if (nearest_word(name, settings)) {
      variable.unread_since->fail(unknown_word("setting", name, settings));
    }
    context_.warn(*variable.unread_since, in_quotes(name) + " is set but never used");
  }
}

std::optional<std::string> Variables::given(std::string_view name) const {
  const std::optional<uid_t> user = context_.options().user;
  if (name == "user") {
    return account_of(user.value_or(::getuid())).name;
  }
  if (name == "home") {
    const auto own = user ? std::nullopt : directory_from_environment("HOME");
    return own ? own : account_of(user.value_or(::getuid())).home;
  }
  if (name == "cwd" && !context_.working_directory().empty()) {
    return context_.working_directory();
  }
  if (name == "tmpdir") {
    return temporary_directory();
  }
  return name == "command" ? std::optional(context_.options().command) : std::nullopt;
}

void Variables::fail_unset(const Token& name) const {
  const std::string lower = lowercase(name.text);
  std::vector<std::string_view> names(kGivenNames.begin(), kGivenNames.end());
  for (const auto& [known, variable] : variables_) {
    names.push_back(known);
  }
  std::string advice = fmt::format("assign it, pass -D {}=VALUE, or put text in quotes", name.text);
  if (lower == "cwd") {
    advice = "the current directory no longer exists";
  } else if (lower == "home") {
    advice = "the user has no home directory";
  } else if (const auto nearest = nearest_word(name.text, names)) {
    advice = fmt::format("did you mean {}?", in_quotes(*nearest));
  }
  name.place.fail(fmt::format("the variable {} is not set; {}", in_quotes(name.text), advice));
}

}  // namespace aca::rules
