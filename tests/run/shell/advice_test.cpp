// What acarun says when something was denied, and that doing as it says helps.

#include "support/harness.h"

namespace aca::test {
namespace {

// The indented lines of a message.
std::string suggestions_in(const std::string& text) {
  std::string lines;
  for (std::size_t at = 0; (at = text.find("\n    ", at)) != std::string::npos;) {
    at += 5;
    lines += text.substr(at, text.find('\n', at) - at) + ' ';
  }
  return lines;
}

TEST_CASE("the suggested options can be pasted, and take nothing away") {
  const Scratch scratch;
  const std::string notes = scratch.write(scratch.home() + "/it's [a] \"note\"", "old\n");
  const auto run = [&](const std::string& options) {
    return scratch.run(
        shell("acarun -p workspace " + options + R"(-- sh -c 'echo new >>"$0" && cat "$0"' "$0")") +
        Words{notes});
  };
  const Finished denied = run("");
  CHECK_THAT(denied.err, has_text("denied write") && has_text("home + \"/it"));
  const Finished allowed = run(suggestions_in(denied.err));
  CHECK(allowed.out == "old\nnew\n");
  CHECK(allowed.err == "");
}

TEST_CASE("advice names the layer that denies, and offers no way to a secret") {
  const Scratch scratch;
  scratch.write(".env", "");
  const Words acarun{program("acarun"), "-o", scratch.log(), "-p", "secrets", "-p", "workspace"};
  const Finished finished = scratch.run(acarun + shell("cat .env; : >~/new"));
  CHECK_THAT(finished.err, has_text("/.env") && has_text("make -p workspace the first policy"));
  CHECK_THAT(suggestions_in(finished.err), has_text("/new") && !has_text(".env"));
}

TEST_CASE("a denied library is named, in every lane and also under -q") {
  const Scratch scratch;
  const Words options = GENERATE(Words{}, Words{"--no-accel"}, Words{"-v"}, Words{"-q"});
  const std::string policy =
      file_rule("/etc/ld.so.cache", "read") + file_rule(program("tracee"), "read|exec");
  const Finished denied = scratch.acarun(policy, tracee({"echo", "ran"}), options);
  CHECK(denied.status == 127);
  CHECK_THAT(denied.err, has_text("tracee cannot start: it may not read its library /") &&
                             has_text("at the top of") && has_text("include \"base\";"));

  // The loader stops at the first that it misses.
  std::string added;
  Finished next = denied;
  for (int round = 0; round < 6 && next.status != 0; ++round) {
    added += suggestions_in(next.err);
    next = scratch.acarun(added + policy, tracee({"echo", "ran"}), options);
  }
  CHECK(next.out == "ran\n");
}

TEST_CASE("a command that is merely not found blames no library") {
  const Finished finished =
      Scratch().run(Words{program("acarun"), "-p", "strict"} + shell("no-such-command"));
  CHECK(finished.status == 127);
  CHECK_THAT(finished.err, !has_text("acarun:"));
}

TEST_CASE("a denied interpreter is named") {
  const Scratch scratch;
  scratch.write("script", "#!/bin/sh\necho ran\n", 0755);
  const std::string policy = "include 'base';" + file_rule("script", "read|exec");
  const Finished denied = scratch.acarun(policy, {"./script"}, GENERATE(Words{}, Words{"-q"}));
  CHECK(denied.status == 126);
  CHECK_THAT(denied.err, has_text("script cannot start: it may not run its interpreter /"));
  CHECK(scratch.acarun(suggestions_in(denied.err) + policy, {"./script"}).out == "ran\n");
}

TEST_CASE("a denied loader is named", "[host]") {
  SKIP_UNLESS(find_tool("cc"), "cc is not installed");
  const Scratch scratch;
  scratch.write("main.c", "int main(void) { return 7; }");
  REQUIRE(scratch
              .run(shell("cp $(ldd /bin/sh | grep -o '/[^ ]*/ld-[^ ]*') ld-own.so && "
                         "cc main.c -Wl,--dynamic-linker=$PWD/ld-own.so"))
              .status == 0);
  const std::string policy = "include 'base';" + file_rule("a.out", "read|exec");
  const Finished denied = scratch.acarun(policy, {"./a.out"});
  CHECK_THAT(denied.err, has_text("a.out cannot start: it may not run its loader " +
                                  scratch.path("ld-own.so")));
  CHECK(scratch.acarun(suggestions_in(denied.err) + policy, {"./a.out"}).status == 7);
}

TEST_CASE("base alone says what is lacking, and where to find a whole policy") {
  const Scratch scratch;
  const Finished denied = scratch.run(shell("acarun -p base tracee echo ran"));
  CHECK(denied.status == 126);
  CHECK_THAT(denied.err, has_text("acapolicy list") && has_text("--learn") && !has_text(" by "));
  CHECK(
      scratch.run(shell("acarun -p base " + suggestions_in(denied.err) + "tracee echo ran")).out ==
      "ran\n");
}

}  // namespace
}  // namespace aca::test
