#include <random>

#include "aca/base/bytes.h"
#include "aca/base/path.h"
#include "support/catch.h"

using namespace aca;

TEST_CASE("escaping keeps text and spells out the rest") {
  CHECK(escape("caf\xc3\xa9 au lait") == "caf\xc3\xa9 au lait");
  CHECK(escape("a\nb\x1b[0m") == "a\\x0ab\\x1b[0m");
  CHECK(escape("\xff\\") == "\\xff\\\\");
  CHECK(escape("\xc2\x9b") == "\\xc2\\x9b");
  CHECK(escape("\xed\xa0\x80") == "\\xed\\xa0\\x80");
  CHECK(escape("a\nb\xff", Escape::NonText) == "a\nb\\xff");
}

TEST_CASE("escaping is reversible for any bytes") {
  std::mt19937 random(1);
  const std::string alphabet("\\x0a\n\0\xc3\xa9\xe2\x80\xae\xff", 12);
  for (int round = 0; round < 5000; ++round) {
    std::string bytes(random() % 10, ' ');
    for (char& byte : bytes) {
      byte = alphabet[random() % alphabet.size()];
    }
    REQUIRE(unescape(escape(bytes)) == bytes);
    REQUIRE(unescape(escape(bytes, Escape::NonText)) == bytes);
  }
}

TEST_CASE("paths are compared by whole components") {
  CHECK(is_within("/a/b", "/a"));
  CHECK(is_within("/a", "/a"));
  CHECK(is_within("/a", "/"));
  CHECK_FALSE(is_within("/ab", "/a"));
  CHECK(parent_of("/a") == "/");
  CHECK(leaf_of("/a/b") == "b");
  CHECK(join_path("/", "a") == "/a");
  CHECK(components_of("//a/./b/") == std::vector<std::string_view>{"a", ".", "b"});
}
