#pragma once

#include <map>
#include <optional>
#include <span>
#include <string>

#include "policy/aca/lexer.h"
#include "policy/aca/value.h"
#include "policy/load_context.h"

namespace aca::rules {

// $TMPDIR, or /tmp.
std::string temporary_directory();

// One layer's variables: those it assigns, those from -D, and the given ones.
class Variables {
 public:
  explicit Variables(const LoadContext& context);

  void assign(const Token& name, Value value);
  // The same for a name that means something even if it is never read.
  void assign_setting(const Token& name, Value value);
  // Whether an expression has read its last value. `name` is in lower case, and any case counts.
  bool is_relied_on(std::string_view name) const;
  // Fails at the token if there is no such variable.
  const Value& read(const Token& name);
  // Reports what was assigned and never read; as an error, if it looks like one of the `settings`.
  void check_unused(std::span<const std::string_view> settings) const;

 private:
  struct Variable {
    Value value;
    std::optional<SourcePlace> unread_since;
    bool is_value_read = false;
  };

  // Worked out on first use: asking for a user's name can take longer than all the rest.
  std::optional<std::string> given(std::string_view name) const;
  [[noreturn]] void fail_unset(const Token& name) const;

  const LoadContext& context_;
  std::map<std::string, Variable, std::less<>> variables_;
};

}  // namespace aca::rules
