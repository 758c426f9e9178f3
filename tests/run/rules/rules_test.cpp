// The shipped policies, with real tools under them.

#include <unistd.h>

#include "support/harness.h"

namespace aca::test {
namespace {

Finished under(const Scratch& scratch, const Words& policies, const Words& command,
               const Launch& launch = {}) {
  Words words{program("acarun"), "-o", scratch.log()};
  for (const std::string& policy : policies) {
    words = words + Words{"-p", policy};
  }
  return scratch.run(words + Words{"--"} + command, launch);
}

// Whether the script works, once it is seen to work with every file allowed.
bool works_under(const Scratch& scratch, const std::string& policy, const std::string& script) {
  const Finished confined = under(scratch, {policy}, shell(script));
  const Finished free = scratch.run(shell(script));
  CAPTURE(script, confined, free);
  CHECK(free.status == 0);
  CHECK(confined.status != 125);
  return confined.status == 0;
}

constexpr const char* kEverydayWork = R"(set -e
  mkdir -p "$PWD/a/b" && echo text >a/b/f && ln a/b/f a/hard && ln -s b/f a/soft
  chmod 600 a/hard && mkfifo a/fifo && rm a/fifo && mv a c
  scratch=$(mktemp -d) && tar -cf "$scratch/c.tar" c && tar -xf "$scratch/c.tar" -C "$scratch"
  mv "$scratch/c" d && sed -i s/text/done/ d/b/f && cat d/soft >/dev/stdout 2>/dev/null
  rm -r c d "$scratch")";

TEST_CASE("base is enough for the standard tools to start") {
  const Scratch scratch;
  const Finished finished =
      scratch.acarun("include 'base';" + file_rule("*/bin/*", "exec"),
                     shell("id -un && date && ls -ld / && echo >/dev/null"), {"--fail-on-deny"});
  CAPTURE(finished);
  CHECK(finished.status == 0);
  CHECK(under(scratch, {"base"}, shell("true")).status == 126);
}

TEST_CASE("everyday work in the workspace meets no denial") {
  const Scratch scratch;
  const std::string policy = GENERATE("workspace", "strict", "ci", "shell", "secrets", "audit");
  const Finished finished =
      scratch.run(Words{program("acarun"), "-o", scratch.log(), "--fail-on-deny", "-p", policy,
                        "-p", "loopback", "--"} +
                  shell(kEverydayWork));
  CAPTURE(policy, finished);
  CHECK(finished.status == 0);
  CHECK(finished.out == "done\n");
}

TEST_CASE("git, make, a compiler and Python work", "[host]") {
  SKIP_UNLESS(find_tool("git") && find_tool("make") && find_tool("cc") &&
                  ::access("/usr/bin/python3", X_OK) == 0,
              "git, make, cc or python3 is missing");
  const Scratch scratch;
  const std::string policy = GENERATE("workspace", "strict", "ci");
  scratch.write("hello.c", "int main(void) { return 0; }\n");
  scratch.write("pool.py",
                "import multiprocessing\nif __name__ == '__main__':\n"
                "    with multiprocessing.Pool(2) as pool: print(pool.map(abs, [-7]))\n");
  const Finished finished = under(scratch, {policy, "no-network"}, shell(R"(set -e
    git init -q . && git add . && git -c user.name=n -c user.email=e commit -qm first
    make -s hello && ./hello && /usr/bin/python3 pool.py)"));
  CAPTURE(policy, finished);
  CHECK(finished.status == 0);
  CHECK(finished.out == "[7]\n");
}

TEST_CASE("the home directory cannot be changed, nor under strict read") {
  const Scratch scratch;
  const std::string policy = GENERATE("workspace", "strict", "ci", "shell");
  CAPTURE(policy);
  scratch.write(scratch.home() + "/.profile", "");
  CHECK_FALSE(works_under(scratch, policy, "echo true >>~/.profile"));
  CHECK(works_under(scratch, policy, "cat ~/.profile") == (policy != "strict"));
  CHECK(works_under(scratch, policy, "mkdir -p ~/.cache/tool && touch ~/.cache/tool/f") ==
        (policy == "ci"));
  CHECK(works_under(scratch, policy, "echo ls >>~/.bash_history") == (policy == "shell"));
}

TEST_CASE("secrets stay out of reach, and attempts are recorded") {
  const Scratch scratch;
  const std::string policy = GENERATE("secrets", "ci", "shell");
  CAPTURE(policy);
  scratch.write(scratch.home() + "/.ssh/id_ed25519", "key");
  scratch.write("app/.env", "key");
  CHECK_FALSE(works_under(scratch, policy, "cat ~/.ssh/id_ed25519"));
  CHECK_FALSE(works_under(scratch, policy, "ln -f app/.env copy"));
  CHECK_FALSE(scratch.events("tag = 'secrets' AND verdict = 'deny' AND op = 'read'").empty());
  const Launch launch{.environment = {"NPM_TOKEN=key", "EDITOR=vi"}};
  CHECK(under(scratch, {policy}, shell("echo $NPM_TOKEN$EDITOR"), launch).out == "vi\n");
}

TEST_CASE("ci records programs and denials, and audit everything") {
  const Scratch scratch;
  const Words job = shell("cat /etc/passwd >copy; touch ~/f");
  under(scratch, {"ci"}, job);
  CHECK(scratch.events("op = 'exec' AND argv LIKE '%/etc/passwd%'").size() == 2);
  CHECK_FALSE(scratch.events("verdict = 'deny' AND op = 'write'").empty());
  CHECK(scratch.events("verdict = 'allow' AND op IN ('read', 'write')").empty());
  CHECK(under(scratch, {"audit"}, job).status == 0);
  CHECK_FALSE(scratch.events("op = 'read' AND path = '/etc/passwd'").empty());
}

}  // namespace
}  // namespace aca::test
