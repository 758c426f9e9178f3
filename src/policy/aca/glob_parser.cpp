#include <algorithm>
#include <array>
#include <cctype>

#include <fmt/core.h>

#include "aca/base/error.h"
#include "policy/aca/glob.h"
#include "policy/words.h"

namespace aca::rules {
namespace {

constexpr std::size_t kLongestPattern = 16384;

struct NamedClass {
  std::string_view name;
  int (*has)(int);
};

constexpr std::array<NamedClass, 12> kNamedClasses{{
    {"[:alnum:]", ::isalnum},
    {"[:alpha:]", ::isalpha},
    {"[:blank:]", ::isblank},
    {"[:cntrl:]", ::iscntrl},
    {"[:digit:]", ::isdigit},
    {"[:graph:]", ::isgraph},
    {"[:lower:]", ::islower},
    {"[:print:]", ::isprint},
    {"[:punct:]", ::ispunct},
    {"[:space:]", ::isspace},
    {"[:upper:]", ::isupper},
    {"[:xdigit:]", ::isxdigit},
}};

}  // namespace

class GlobParser {
 public:
  GlobParser(std::string_view pattern, bool wildcards_match_slash)
      : rest_(pattern), wildcards_match_slash_(wildcards_match_slash) {
    if (pattern.size() > kLongestPattern) {
      throw Error(fmt::format("a spec may be at most {} bytes long", kLongestPattern));
    }
    glob_.steps_.reserve(pattern.size() + 1);
  }

  Glob parse_name() {
    while (!rest_.empty()) {
      read_item();
    }
    return std::move(glob_);
  }

  Glob parse_path() {
    while (!rest_.empty()) {
      if (rest_.starts_with('/')) {
        read_separator();
      } else {
        read_item();
      }
    }
    return std::move(glob_);
  }

 private:
  using Kind = Glob::Step::Kind;

  // A slash, and the component after it if that has a meaning of its own.
  void read_separator() {
    rest_.remove_prefix(std::min(rest_.find_first_not_of('/'), rest_.size()));
    const std::string_view component = rest_.substr(0, rest_.find('/'));
    const bool is_last = component.size() == rest_.size();
    if (component == ".." && has_wildcard_) {
      throw Error("'..' cannot follow a wildcard: rules see resolved paths");
    }
    if (component.empty() || (component == "**" && !is_last)) {
      add_descent();
    } else if (is_last && (component == "*" || component == "**")) {
      glob_.steps_.push_back({Kind::Byte, '/'});
      glob_.steps_.push_back({Kind::AnyRun});
    } else if (component != ".") {
      glob_.steps_.push_back({Kind::Byte, '/'});
      return;
    }
    rest_.remove_prefix(component.size());
  }

  void add_descent() {
    has_wildcard_ = true;
    if (glob_.steps_.empty() || glob_.steps_.back().kind != Kind::AnyRun) {
      glob_.steps_.push_back({Kind::Descent, '/'});
      glob_.steps_.push_back({Kind::AnyRun});
    }
  }

  void read_item() {
    if (accept("*")) {
      rest_.remove_prefix(std::min(rest_.find_first_not_of('*'), rest_.size()));
      glob_.steps_.push_back({wildcards_match_slash_ ? Kind::AnyRun : Kind::NameRun});
      has_wildcard_ = true;
    } else if (accept("?")) {
      add_class(Glob::ByteSet().set());
    } else if (accept("[")) {
      add_class(read_class());
    } else {
      glob_.steps_.push_back({Kind::Byte, read_byte()});
    }
  }

  void add_class(Glob::ByteSet bytes) {
    bytes.reset(0);
    bytes['/'] = bytes['/'] && wildcards_match_slash_;
    if (bytes.none()) {
      throw Error("a class in this spec can match nothing");
    }
    const auto known = std::ranges::find(glob_.classes_, bytes);
    glob_.steps_.push_back(
        {Kind::Class, 0, static_cast<std::uint16_t>(known - glob_.classes_.begin())});
    if (known == glob_.classes_.end()) {
      glob_.classes_.push_back(bytes);
    }
    has_wildcard_ = true;
  }

  Glob::ByteSet read_class() {
    const bool negated = accept("!") || accept("^");
    Glob::ByteSet bytes;
    do {
      if (rest_.starts_with("[:")) {
        read_named_class(bytes);
      } else {
        read_range(bytes);
      }
    } while (!accept("]"));
    return negated ? ~bytes : bytes;
  }

  void read_named_class(Glob::ByteSet& bytes) {
    for (const NamedClass& named : kNamedClasses) {
      if (accept(named.name)) {
        for (std::size_t byte = 0; byte < 128; ++byte) {
          bytes[byte] = bytes[byte] || named.has(static_cast<int>(byte)) != 0;
        }
        return;
      }
    }
    throw Error("unknown class name in this spec; expected one such as [:alpha:] or [:digit:]");
  }

  void read_range(Glob::ByteSet& bytes) {
    const unsigned low = read_class_member();
    const unsigned high = !rest_.starts_with("-]") && accept("-") ? read_class_member() : low;
    if (high < low) {
      throw Error("a range in this spec runs backwards");
    }
    for (unsigned byte = low; byte <= high; ++byte) {
      bytes.set(byte);
    }
  }

  unsigned read_class_member() {
    if (rest_.empty()) {
      throw Error("a '[' in this spec has no ']'; write \\[ for the character itself");
    }
    const auto byte = static_cast<unsigned char>(read_byte());
    if (byte >= 0x80) {
      throw Error("a class matches one byte, so it can hold only ASCII characters");
    }
    return byte;
  }

  char read_byte() {
    if (accept("\\") && rest_.empty()) {
      throw Error("this spec ends in a backslash that quotes nothing");
    }
    const char byte = rest_.front();
    rest_.remove_prefix(1);
    return byte;
  }

  bool accept(std::string_view text) {
    const bool found = rest_.starts_with(text);
    rest_.remove_prefix(found ? text.size() : 0);
    return found;
  }

  std::string_view rest_;
  bool wildcards_match_slash_;
  bool has_wildcard_ = false;
  Glob glob_;
};

Glob Glob::of_file_spec(std::string_view spec) {
  if (!spec.starts_with('/') && !spec.starts_with('*')) {
    constexpr std::array<std::string_view, 2> kKeywords{"unmatched", "default"};
    std::string_view advice = "for a name in the current directory, write cwd + \"/NAME\"";
    if (spec.starts_with('~') || spec.starts_with("$HOME")) {
      advice = "for a name in the home directory, write home + \"/NAME\"";
    } else if (nearest_word(spec, kKeywords)) {
      advice = "did you mean 'unmatched'?";
    }
    throw Error(
        fmt::format("the file spec {} must start with / or *; {}", in_quotes(spec), advice));
  }
  return GlobParser(spec, spec.starts_with('*')).parse_path();
}

Glob Glob::of_name(std::string_view pattern) {
  return GlobParser(pattern, true).parse_name();
}

}  // namespace aca::rules
