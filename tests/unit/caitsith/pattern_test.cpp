#include "policy/caitsith/pattern.h"

#include <algorithm>
#include <cctype>
#include <random>
#include <span>

#include "asking.h"
#include "policy/caitsith/literals.h"

namespace aca::caitsith {
namespace {

bool belongs_to(char sign, char byte) {
  switch (std::tolower(sign)) {
    case '@':
      return byte != '.';
    case '$':
    case '+':
      return std::isdigit(byte) != 0;
    case 'x':
      return std::isxdigit(byte) != 0;
    case 'a':
      return std::isalpha(byte) != 0;
    default:
      return true;
  }
}

// The reference: it tries every way, straight from the pattern's text.
bool fits_plainly(std::string_view pattern, std::string_view name) {
  if (pattern.empty()) {
    return name.empty();
  }
  if (pattern[0] != '\\') {
    return name.starts_with(pattern[0]) && fits_plainly(pattern.substr(1), name.substr(1));
  }
  const char sign = pattern[1];
  const auto belongs = [&](char byte) { return belongs_to(sign, byte); };
  const std::size_t most = std::string_view("?+xa").find(sign) == std::string::npos ? SIZE_MAX : 1;
  for (std::size_t count = sign == '*' || sign == '@' ? 0 : 1; count <= std::min(most, name.size());
       ++count) {
    if (std::ranges::all_of(name.substr(0, count), belongs) &&
        fits_plainly(pattern.substr(2), name.substr(count))) {
      return true;
    }
  }
  return false;
}

bool fits_component(std::string_view pattern, std::string_view name) {
  const std::size_t minus = pattern.rfind("\\-");
  return minus == std::string::npos ? fits_plainly(pattern, name)
                                    : fits_component(pattern.substr(0, minus), name) &&
                                          !fits_plainly(pattern.substr(minus + 2), name);
}

bool fits_path(std::span<const std::string> parts, std::span<const std::string> names) {
  if (parts.empty() || names.empty()) {
    return parts.empty() && names.empty();
  }
  const std::string& part = parts[0];
  if (!part.starts_with("\\{") && !part.starts_with("\\(")) {
    return fits_component(part, names[0]) && fits_path(parts.subspan(1), names.subspan(1));
  }
  for (std::size_t count = 0; count < names.size(); ++count) {
    if ((count > 0 || part[1] == '(') && fits_path(parts.subspan(1), names.subspan(count))) {
      return true;
    }
    if (!fits_component(part.substr(2, part.size() - 4), names[count])) {
      break;
    }
  }
  return false;
}

bool reference_matches(const std::string& pattern, const std::string& value) {
  return (!value.starts_with('/') || pattern.starts_with('/')) &&
         fits_path(split(pattern + '/', '/'), split(value + '/', '/'));
}

class Inventor {
 public:
  std::string pattern() {
    std::string text = below(4) == 0 ? term() : "";
    for (std::size_t left = below(4); left > 0; --left) {
      const std::string part = below(4) == 0 ? term() + "\\-" + term() : term();
      const std::size_t form = left > 1 ? below(4) : 2;
      text += form == 0 ? "/\\{" + part + "\\}" : form == 1 ? "/\\(" + part + "\\)" : '/' + part;
    }
    return text;
  }

  std::string value() {
    std::string text = below(4) == 0 ? "" : "/";
    for (std::size_t left = below(7); left > 0; --left) {
      text += "aag1.//"[below(7)];
    }
    return text;
  }

 private:
  std::size_t below(std::size_t limit) { return random_() % limit; }

  std::string term() {
    std::string text;
    for (std::size_t left = below(3); left > 0; --left) {
      text += below(3) == 0 ? std::string{"ag1."[below(4)]}
                            : std::string{'\\', "****@@?$+XxAa"[below(13)]};
    }
    return text;
  }

  std::mt19937 random_{20120401};
};

TEST_CASE("patterns agree with a matcher that tries every way") {
  Inventor inventor;
  int matches = 0;
  for (int round = 0; round < 2000; ++round) {
    const std::string text = inventor.pattern();
    const Pattern pattern(text);
    for (int attempt = 0; attempt < 25; ++attempt) {
      const std::string value = inventor.value();
      const bool expected = reference_matches(text, value);
      matches += expected ? 1 : 0;
      if (pattern.matches(value) != expected) {
        FAIL(text << " against " << value << " should give " << expected);
      }
    }
  }
  CHECK(matches > 1000);
}

// Trying every way would never end.
TEST_CASE("the most wildcards that a pattern can have get through a long name") {
  std::string stars;
  std::string trees;
  std::string path;
  for (int count = 0; count < 19; ++count) {
    stars += "\\*a";
    trees += count < 6 ? "/\\(\\*\\)/a" : "";
  }
  for (int count = 0; count < 5000; ++count) {
    path += "/a";
  }
  const std::string name(10000, 'a');
  CHECK_FALSE(Pattern(stars + "b\\*").matches(name));
  CHECK(Pattern(stars + "b\\*").matches(name + 'b'));
  CHECK_FALSE(Pattern(trees + "/b/\\*").matches(path));
  CHECK(Pattern(trees + "/b/\\*").matches(path + "/b/c"));
}

TEST_CASE("an exclusion sees the whole name") {
  const Pattern pattern(R"(/l/lib\*\-libc.so)");
  CHECK_FALSE(pattern.matches("/l/libc.so"));
  CHECK(pattern.matches("/l/libm.so"));
}

TEST_CASE("every byte has a spelling that stands for it alone") {
  std::string bytes;
  for (int code = 0; code < 256; ++code) {
    bytes += static_cast<char>(code);
  }
  CHECK(decode(encode(bytes)) == bytes);
  CHECK(Pattern(encode(bytes)).matches(bytes));
  CHECK_FALSE(Pattern(encode(bytes)).has_wildcards());
  CHECK(Pattern("caf\xc3\xa9").text() == R"(caf\303\251)");
}

TEST_CASE("a malformed pattern is refused") {
  for (const char* text :
       {R"(\\)", R"(\101)", R"(\400)", R"(\04)", R"(\q)", "a\\", R"(\{a\}/)", R"(/a\{b\}/)",
        R"(/\{a\})", R"(/\{a/b\}/)", R"(/\{a\)/)", R"(/a\}/)", R"(/\(\(a\)\)/)", R"(/\(a)",
        R"(\*\*\*\*\*\*\*\*\*\*\*\*\*\*\*\*\*\*\*\*\*)"}) {
    CAPTURE(text);
    CHECK_THROWS_AS(Pattern(text), Error);
  }
}

}  // namespace
}  // namespace aca::caitsith
