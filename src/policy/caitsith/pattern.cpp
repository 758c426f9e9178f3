#include "policy/caitsith/pattern.h"

#include <algorithm>
#include <array>
#include <span>

#include "aca/base/error.h"
#include "policy/caitsith/literals.h"

namespace aca::caitsith {
namespace {

constexpr int kMostRepetitions = 20;

// Follows every way through a row of steps at once, so that nothing is tried twice. It serves for
// the bytes of a name and for the names of a path.
template <typename Step>
class Automaton {
 public:
  explicit Automaton(const std::vector<Step>& steps)
      : steps_(steps), reached_(steps.size() + 1, 0) {
    reached_[0] = 1;
    skip_repeats();
  }

  // False once nothing can match any more.
  bool take(const auto& item) {
    bool is_alive = false;
    reached_.back() = 0;
    for (std::size_t index = steps_.size(); index-- > 0;) {
      const bool passes = reached_[index] != 0 && steps_[index].accepts(item);
      reached_[index] = 0;
      if (passes) {
        reached_[steps_[index].repeats ? index : index + 1] = 1;
        is_alive = true;
      }
    }
    skip_repeats();
    return is_alive;
  }

  bool is_at_end() const { return reached_.back() != 0; }

 private:
  void skip_repeats() {
    for (std::size_t index = 0; index < steps_.size(); ++index) {
      if (reached_[index] != 0 && steps_[index].repeats) {
        reached_[index + 1] = 1;
      }
    }
  }

  const std::vector<Step>& steps_;
  std::string reached_;  // A flag for each place. A short string needs no allocation.
};

}  // namespace

class Pattern::Reader {
 public:
  explicit Reader(Pattern& pattern) : pattern_(pattern), components_(pattern.components_) {}

  void read(std::string_view word) {
    components_.emplace_back();
    while (!word.empty()) {
      if (word.size() > 1 && word[0] == '\\' && read_sign(word[1], word.substr(2))) {
        pattern_.text_ += word.substr(0, 2);
        pattern_.suffix_.clear();
        word.remove_prefix(2);
        has_wildcards_ = true;
      } else {
        read_byte(take_byte(word));
      }
    }
    expect_no_open_repetition();
    if (repetitions_ > kMostRepetitions) {
      throw Error("a pattern can hold at most 20 wildcards that repeat");
    }
    if (!has_wildcards_) {
      components_.clear();
    }
  }

 private:
  struct Wildcard {
    char sign;
    Class kind;
    bool needs_one;
    bool repeats;
  };

  static constexpr auto kWildcards = std::to_array<Wildcard>({
      {'*', Class::Any, false, true},
      {'@', Class::NotDot, false, true},
      {'?', Class::Any, true, false},
      {'$', Class::Digit, true, true},
      {'+', Class::Digit, true, false},
      {'X', Class::HexDigit, true, true},
      {'x', Class::HexDigit, true, false},
      {'A', Class::Letter, true, true},
      {'a', Class::Letter, true, false},
  });

  void read_byte(char byte) {
    if (byte == '/') {
      expect_no_open_repetition();
      components_.emplace_back();
    } else {
      components_.back().terms.back().push_back({.byte = byte});
    }
    pattern_.text_ += encode({&byte, 1});
    if (!has_wildcards_) {
      pattern_.prefix_ += byte;
    } else if (components_.back().terms.size() == 1) {
      pattern_.suffix_ += byte;
    }
  }

  bool read_sign(char sign, std::string_view rest) {
    if (sign == '-') {
      components_.back().terms.emplace_back();
    } else if (sign == '{' || sign == '(') {
      open_repetition(sign);
    } else if (sign == '}' || sign == ')') {
      close_repetition(sign, rest);
    } else {
      return read_wildcard(sign);
    }
    return true;
  }

  bool read_wildcard(char sign) {
    const auto* wildcard = std::ranges::find(kWildcards, sign, &Wildcard::sign);
    if (wildcard == kWildcards.end()) {
      return false;
    }
    Steps& steps = components_.back().terms.back();
    if (wildcard->needs_one) {
      steps.push_back({.kind = wildcard->kind});
    }
    if (wildcard->repeats) {
      steps.push_back({.kind = wildcard->kind, .repeats = true});
      ++repetitions_;
    }
    return true;
  }

  void open_repetition(char sign) {
    if (!pattern_.text_.ends_with('/')) {
      throw Error(std::string("\\") + sign + " must come right after a slash");
    }
    closer_ = sign == '{' ? '}' : ')';
    repetitions_ += 2;
  }

  void close_repetition(char sign, std::string_view rest) {
    if (sign != closer_ || !rest.starts_with('/')) {
      throw Error(std::string("\\") + sign +
                  (sign != closer_ ? " closes nothing" : " must be followed by a slash"));
    }
    if (sign == '}') {
      components_.push_back(components_.back());
    }
    components_.back().repeats = true;
    closer_ = 0;
  }

  void expect_no_open_repetition() const {
    if (closer_ != 0) {
      throw Error(std::string("\\") + closer_ + " is missing; it must come before the next slash");
    }
  }

  Pattern& pattern_;
  std::vector<Component>& components_;
  bool has_wildcards_ = false;
  char closer_ = 0;
  int repetitions_ = 0;
};

Pattern::Pattern(std::string_view word) {
  Reader(*this).read(word);
}

bool Pattern::Step::accepts(char candidate) const {
  const bool is_digit = candidate >= '0' && candidate <= '9';
  const int lower = candidate | 0x20;
  switch (kind) {
    case Class::Byte:
      return candidate == byte;
    case Class::NotDot:
      return candidate != '.';
    case Class::Digit:
      return is_digit;
    case Class::HexDigit:
      return is_digit || (lower >= 'a' && lower <= 'f');
    case Class::Letter:
      return lower >= 'a' && lower <= 'z';
    default:
      return true;
  }
}

bool Pattern::Component::accepts(std::string_view name) const {
  const auto fits = [&](const Steps& steps) {
    if (steps.size() == 1 && steps[0].kind == Class::Any && steps[0].repeats) {
      return true;
    }
    Automaton automaton(steps);
    return std::ranges::all_of(name, [&](char byte) { return automaton.take(byte); }) &&
           automaton.is_at_end();
  };
  return fits(terms.front()) && std::ranges::none_of(std::span(terms).subspan(1), fits);
}

bool Pattern::matches(std::string_view value) const {
  if (!has_wildcards()) {
    return value == prefix_;
  }
  if (!value.starts_with(prefix_) || !value.ends_with(suffix_) ||
      (value.starts_with('/') && !prefix_.starts_with('/'))) {
    return false;
  }
  Automaton automaton(components_);
  for (std::size_t slash = 0; slash != std::string_view::npos; value.remove_prefix(slash + 1)) {
    slash = value.find('/');
    if (!automaton.take(value.substr(0, slash))) {
      return false;
    }
  }
  return automaton.is_at_end();
}

}  // namespace aca::caitsith
