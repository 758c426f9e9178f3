#include "policy/aca/glob.h"

#include <algorithm>
#include <cctype>

#include <fmt/core.h>

namespace aca::rules {
namespace {

std::string regex_byte(unsigned char byte) {
  return std::isalnum(byte) != 0 || byte == '/' ? std::string(1, static_cast<char>(byte))
                                                : fmt::format("\\x{:02x}", byte);
}

std::string regex_class(const Glob::ByteSet& bytes) {
  std::string ranges;
  for (std::size_t low = 0; low < bytes.size(); ++low) {
    if (bytes[low]) {
      std::size_t high = low;
      while (high + 1 < bytes.size() && bytes[high + 1]) {
        ++high;
      }
      ranges += fmt::format("\\x{:02x}-\\x{:02x}", low, high);
      low = high;
    }
  }
  return '[' + ranges + ']';
}

// Prefers a letter.
char member_of(const Glob::ByteSet& bytes) {
  std::size_t byte = 'a';
  while (!bytes[byte]) {
    byte = (byte + 1) % bytes.size();
  }
  return static_cast<char>(byte);
}

}  // namespace

std::size_t Glob::literal_length() const {
  std::size_t length = 0;
  for (std::size_t i = 0; i < steps_.size(); ++i) {
    if (steps_[i].kind != Step::Kind::Byte) {
      return steps_[i].kind == Step::Kind::Descent ? i : length;
    }
    length = steps_[i].byte == '/' ? i : length;
  }
  return steps_.size();
}

std::string Glob::literal_path() const {
  std::string path(literal_length(), '\0');
  for (std::size_t i = 0; i < path.size(); ++i) {
    path[i] = steps_[i].byte;
  }
  return path;
}

Glob Glob::with_literal_path(std::string_view path) const {
  Glob glob;
  glob.classes_ = classes_;
  const auto rest = steps_.begin() + static_cast<std::ptrdiff_t>(literal_length());
  glob.steps_.reserve(path.size() + static_cast<std::size_t>(steps_.end() - rest));
  for (const char byte : path) {
    glob.steps_.push_back({Step::Kind::Byte, byte});
  }
  glob.steps_.insert(glob.steps_.end(), rest, steps_.end());
  return glob;
}

Glob::Shape Glob::shape() const {
  const std::size_t literal = literal_length();
  const std::size_t rest = steps_.size() - literal;
  if (rest == 0) {
    return Shape::Exact;
  }
  if (rest > 2 || steps_.back().kind != Step::Kind::AnyRun) {
    return Shape::Other;
  }
  if (rest == 1 || steps_[literal].kind == Step::Kind::Descent) {
    return Shape::Tree;
  }
  return steps_[literal].byte == '/' ? Shape::Beneath : Shape::Other;
}

bool Glob::is_anchored() const {
  return steps_.empty() || steps_.front().kind != Step::Kind::AnyRun;
}

// Adds `position`, and what can be reached from it without a byte.
void Glob::enter(std::uint32_t position, State& state) const {
  state.push_back(position);
  while (position < steps_.size() && steps_[position].kind != Step::Kind::Byte &&
         steps_[position].kind != Step::Kind::Class) {
    position += steps_[position].kind == Step::Kind::Descent ? 2U : 1U;
    state.push_back(position);
  }
}

Glob::State Glob::start() const {
  State state;
  enter(0, state);
  return state;
}

Glob::State Glob::advance(State state, std::string_view bytes) const {
  State next;
  for (; !bytes.empty() && !state.empty(); bytes.remove_prefix(1)) {
    const char byte = bytes.front();
    next.clear();
    for (const std::uint32_t position : state) {
      if (position == steps_.size()) {
        break;
      }
      const Step step = steps_[position];
      if (step.kind == Step::Kind::AnyRun || (step.kind == Step::Kind::NameRun && byte != '/')) {
        enter(position, next);
      } else if (step.kind == Step::Kind::Class
                     ? classes_[step.byte_class][static_cast<unsigned char>(byte)]
                     : step.kind != Step::Kind::NameRun && byte == step.byte) {
        enter(position + 1, next);
      }
    }
    std::ranges::sort(next);
    next.erase(std::unique(next.begin(), next.end()), next.end());
    // Whatever is still to come before a run of any bytes, that run can take as well.
    const auto run = std::find_if(next.rbegin(), next.rend(), [&](std::uint32_t position) {
      return position < steps_.size() && steps_[position].kind == Step::Kind::AnyRun;
    });
    state.assign(run == next.rend() ? next.begin() : run.base() - 1, next.end());
  }
  return state;
}

bool Glob::accepts(const State& state) const {
  return !state.empty() && state.back() == steps_.size();
}

bool Glob::accepts_all(const State& state) const {
  return state.size() >= 2 && state[state.size() - 2] == steps_.size() - 1 &&
         steps_.back().kind == Step::Kind::AnyRun;
}

void Glob::add_telling_bytes(const State& state, ByteSet& bytes) const {
  for (const std::uint32_t position : state) {
    if (position == steps_.size()) {
      break;
    }
    const Step step = steps_[position];
    if (step.kind == Step::Kind::Class) {
      const ByteSet& members = classes_[step.byte_class];
      bytes |= members.count() > members.size() / 2 ? ~members : members;
    } else {
      bytes.set(step.kind == Step::Kind::Byte ? static_cast<unsigned char>(step.byte) : '/');
    }
  }
}

std::string Glob::completion(const State& state) const {
  std::string text;
  for (std::size_t position = state.front(); position < steps_.size(); ++position) {
    const Step step = steps_[position];
    if (step.kind == Step::Kind::Byte) {
      text += step.byte;
    } else if (step.kind == Step::Kind::Class) {
      text += member_of(classes_[step.byte_class]);
    } else if (step.kind == Step::Kind::Descent) {
      ++position;
    } else {
      text += '_';
    }
  }
  return text;
}

std::string Glob::regex() const {
  // Left to the search, the run at the start is shared by all the patterns of a set.
  std::string regex = is_anchored() ? "^" : "";
  for (std::size_t position = is_anchored() ? 0 : 1; position < steps_.size(); ++position) {
    const Step step = steps_[position];
    if (step.kind == Step::Kind::Byte) {
      regex += regex_byte(static_cast<unsigned char>(step.byte));
    } else if (step.kind == Step::Kind::Class) {
      regex += regex_class(classes_[step.byte_class]);
    } else if (step.kind == Step::Kind::Descent) {
      if (++position == steps_.size() - 1) {
        return regex + "(?:/|$)";
      }
      regex += "(?:/.*)?";
    } else if (step.kind == Step::Kind::AnyRun && position == steps_.size() - 1) {
      return regex;
    } else {
      regex += step.kind == Step::Kind::AnyRun ? ".*" : "[^/]*";
    }
  }
  return regex + '$';
}

}  // namespace aca::rules
