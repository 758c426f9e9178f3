#include "aca/calls/claims.h"

#include "support/catch.h"

namespace aca {
namespace {

Claims relying_on(std::string_view path) {
  Claims claims;
  claims.rely_on(path);
  return claims;
}

Claims changing(std::string_view name) {
  Claims claims;
  claims.change(name);
  return claims;
}

TEST_CASE("a change conflicts with a walk through that name, whichever came first") {
  for (const char* name : {"usr", "lib", "file"}) {
    CHECK(changing(name).conflicts_with(relying_on("/usr//lib/file/")));
    CHECK(relying_on("usr/lib/file").conflicts_with(changing(name)));
  }
  CHECK_FALSE(changing("li").conflicts_with(relying_on("/usr/lib/file")));
}

TEST_CASE("walks never conflict, and changes only over one name") {
  CHECK_FALSE(relying_on("/a/b").conflicts_with(relying_on("/a/b")));
  CHECK(changing("a").conflicts_with(changing("a")));
  CHECK_FALSE(changing("a").conflicts_with(changing("b")));
}

TEST_CASE("spellings that a file system could fold are one name") {
  CHECK(changing("README").conflicts_with(relying_on("/readme")));
  CHECK(changing("caf\xc3\xa9").conflicts_with(relying_on("/cafe\xcc\x81")));
  CHECK(changing("k").conflicts_with(relying_on("/\xe2\x84\xaa")));  // The kelvin sign.
}

TEST_CASE("a change of everything conflicts with any claim, and is kept by add") {
  Claims mounting;
  mounting.change_everything();
  Claims sum;
  CHECK(sum.empty());
  CHECK_FALSE(mounting.conflicts_with(sum));
  sum.add(mounting);
  CHECK(sum.conflicts_with(relying_on("a")));
  CHECK(sum.conflicts_with(mounting));
}

TEST_CASE("add keeps both kinds of claim") {
  Claims sum = relying_on("a");
  sum.add(changing("b"));
  sum.add(relying_on("c"));
  CHECK(sum.conflicts_with(changing("a")));
  CHECK(sum.conflicts_with(relying_on("b")));
  CHECK(sum.conflicts_with(changing("c")));
  CHECK_FALSE(sum.conflicts_with(relying_on("a/c")));
}

}  // namespace
}  // namespace aca
