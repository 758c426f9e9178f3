#include <linux/fs.h>

#include "support/harness.h"

namespace aca::test {
namespace {

Words moving(const std::string& from, const std::string& to, int flags = 0) {
  return call("renameat2", AT_FDCWD, from, AT_FDCWD, to, flags);
}

Words linking(const std::string& from, const std::string& to, int flags = 0) {
  return call("linkat", AT_FDCWD, from, AT_FDCWD, to, flags);
}

std::string results_under(const std::string& policy, const Words& calls) {
  const Scratch scratch;
  for (const char* name : {"top/box/file", "top/box/other", "free/file"}) {
    scratch.write(name, "");
  }
  return scratch.acarun(policy, tracee(calls)).out;
}

TEST_CASE("no new name makes an unreadable file readable") {
  const Words calls = GENERATE(moving("top/box/file", "new"), moving("top/box/file", "free/file"),
                               moving("free/file", "top/box/file", RENAME_EXCHANGE),
                               linking("top/box/file", "new"));
  CAPTURE(calls);
  CHECK(results_under(all_but("top/box/", "all|!read"), calls) == "EACCES\n");
  CHECK(results_under(all_but("top/box/", "all|!mknod"), calls) == "OK\n");
}

TEST_CASE("nor does linking it by its descriptor") {
  const Words calls = call("dup3", "path:top/box/file", 9, 0) +
                      linking("/proc/self/fd/9", "new", AT_SYMLINK_FOLLOW);
  CHECK(results_under(all_but("top/box/", "all|!read"), calls) == "OK\nEACCES\n");
  CHECK(results_under(all_but("top/box/", "all|!mknod"), calls) == "OK\nOK\n");
}

TEST_CASE("no hard link makes a file writable") {
  const std::string policy = all_but("top/box/", "all|!write");
  CHECK(results_under(policy, linking("top/box/file", "new") + moving("top/box/file", "new")) ==
        "EACCES\nOK\n");
}

TEST_CASE("a file may move where it gains nothing") {
  const Words calls = moving("top/box/file", "top/box/new") + moving("free/file", "top/box/file");
  CHECK(results_under(all_but("top/box/", "all|!read"), calls) == "OK\nOK\n");
}

TEST_CASE("a directory cannot carry a file out from under its rule") {
  const Words calls = moving("top/box", "new") + moving("top", "new") +
                      moving("free", "top", RENAME_EXCHANGE) + moving("free", "new");
  CHECK(results_under(all_but("top/box/file"), calls) == "EXDEV\nEXDEV\nEXDEV\nOK\n");
  CHECK(results_under(all_but("*/box/file"), moving("top/box", "new")) == "EXDEV\n");
}

TEST_CASE("a directory moves freely where the rule goes along") {
  CHECK(results_under(all_but("*/file"), moving("top/box", "new")) == "OK\n");
  CHECK(results_under(all_but("*/box/file"), moving("top", "new")) == "OK\n");
}

TEST_CASE("mv falls back on a copy, which is judged file by file", "[host]") {
  const Scratch scratch;
  scratch.write("box/secret", "secret");
  scratch.write("box/public", "public");
  CHECK(scratch.acarun(all_but("box/secret"), {"mv", "box", "new"}).status == 1);
  CHECK(scratch.read("new/public") == "public");
  CHECK_FALSE(scratch.exists("new/secret"));
  CHECK(scratch.read("box/secret") == "secret");
}

}  // namespace
}  // namespace aca::test
