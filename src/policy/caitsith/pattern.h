#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace aca::caitsith {

// A string with wildcards. Matching takes time linear in the length of the value.
class Pattern {
 public:
  Pattern() : Pattern("") {}
  // Throws an Error that names the cause.
  explicit Pattern(std::string_view word);

  bool matches(std::string_view value) const;

  // In printable ASCII.
  const std::string& text() const { return text_; }
  bool has_wildcards() const { return !components_.empty(); }
  // What every value that matches starts with: all of it, if there are no wildcards.
  const std::string& prefix() const { return prefix_; }

 private:
  enum class Class : std::uint8_t { Byte, Any, NotDot, Digit, HexDigit, Letter };

  struct Step {
    bool accepts(char candidate) const;

    Class kind = Class::Byte;
    char byte = 0;
    bool repeats = false;  // Any number of times, or none.
  };
  using Steps = std::vector<Step>;

  struct Component {
    bool accepts(std::string_view name) const;

    // What a name must match, then all that it must not.
    std::vector<Steps> terms{Steps()};
    bool repeats = false;
  };

  class Reader;

  std::string text_;
  std::string prefix_;
  std::string suffix_;
  std::vector<Component> components_;
};

}  // namespace aca::caitsith
