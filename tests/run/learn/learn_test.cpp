#include <algorithm>

#include "support/harness.h"

namespace aca::test {
namespace {

// Gives the policy, once it has shown what every learned one must do.
std::string learn(const Scratch& scratch, const Words& command) {
  const std::string diary = scratch.write(scratch.home() + "/diary", "private");
  const std::string policy = scratch.policy_file("");
  const Finished first = scratch.run(Words{program("acarun"), "--learn", policy, "--"} + command);
  const std::string text = scratch.read(policy);
  INFO(first << text);
  REQUIRE(first.status == 0);
  CHECK(std::ranges::count(text, '\n') < 60);
  CHECK_THAT(text, has_text("include \"base\";") && !has_text("diary"));
  CHECK(scratch.run({program("acapolicy"), "check", policy}).status == 0);

  const Words confined{program("acarun"), "-p", policy};
  for (const Words& options : {Words{"--fail-on-deny"}, Words{}}) {
    const Finished again = scratch.run(confined + options + Words{"--"} + command);
    INFO(again);
    CHECK(again.status == 0);
    CHECK_THAT(again.err, !has_text("acarun:"));
  }
  const Words with_tracee = confined + Words{"-r", file_rule(program("tracee-static"), "all")};
  CHECK(scratch.run(static_tracee({"cat", diary})).out == "private");
  CHECK(scratch.run(with_tracee + static_tracee({"cat", diary})).out == "EACCES\n");
  return text;
}

TEST_CASE("a policy is learned from git", "[host]") {
  SKIP_UNLESS(find_tool("git"), "git is not installed");
  const Scratch scratch;
  scratch.write(scratch.home() + "/.gitconfig", "[user]\nname = A\nemail = a@example.org\n");
  const std::string text = learn(scratch, shell("echo $$ >>notes && git init -q && git add . && "
                                                "git commit -qm more && git gc -q && git status"));
  CHECK_THAT(text, has_text("cwd + \"/.git/\"") && has_text("home + \"/.gitconfig\""));
  CHECK_THAT(text, !has_text("tmp_obj") && !has_text("\"/usr/\"") && !has_text("\"/usr/bin/\""));
}

TEST_CASE("a policy is learned from a C build", "[host]") {
  SKIP_UNLESS(find_tool("make") && find_tool("cc"), "make or cc is not installed");
  const Scratch scratch;
  scratch.write("main.c", "#include <stdio.h>\nint main(void) { return puts(\"hi\") < 0; }\n");
  scratch.write("Makefile", "check: main\n\t./main\nmain: main.o\n");
  const std::string text = learn(scratch, {"make", "-B"});
  CHECK_THAT(text, has_text("\"/usr/include/\"") && has_text("tmpdir + \"/cc??????.*\""));
  CHECK_THAT(text, !has_text("\"/usr/\"") && !has_text("tmpdir + \"/\""));
}

TEST_CASE("a policy is learned from a Python script, with its network", "[host]") {
  const Scratch scratch;
  SKIP_UNLESS(scratch.exists("/usr/bin/python3"), "python3 is not installed");
  scratch.write("job.py", R"(
import json, os, socket, tempfile
with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as nameless:
    open(folder + "/part", "w").write(json.dumps(open(f"/proc/{os.getppid()}/stat").read()))
    os.replace(folder + "/part", "result.json")
open(f"{tempfile.gettempdir()}/job.{os.getpid()}", "w")
server = socket.create_server(("127.0.0.1", 0))
client = socket.create_connection(server.getsockname())
server.accept()
)");
  const std::string text = learn(scratch, {"/usr/bin/python3", "job.py"});
  CHECK_THAT(text, has_text(R"(tmpdir + "/tmp????????/")") &&
                       has_text("tmpdir + \"/job.[0-9]*\"") && has_text("\"/proc/[0-9]*/stat\""));
  CHECK_THAT(text, has_text("\"127.0.0.1:32768-60999\", \"accept|bind|connect\""));
}

TEST_CASE("moves, links and changes of directory pass under what is learned") {
  const Scratch scratch;
  scratch.write(scratch.home() + "/store/original", "text");
  learn(scratch, shell(R"(set -e; rm -rf out linked; d=$(mktemp -d); mkdir "$d/bin"
      echo 'echo ran' >"$d/bin/tool"; chmod +x "$d/bin/tool"; mv "$d" out; out/bin/tool
      ln ~/store/original linked; cd ~; cd /)"));
}

TEST_CASE("a learned symlink does not open up its target") {
  const Scratch scratch;
  scratch.write("script", "rm -f ~/link; ln -s diary ~/link");
  learn(scratch, {"sh", "script"});
}

TEST_CASE("odd names stay text in a learned policy") {
  const Scratch scratch;
  const Words names{"*", "a\"); aca(\"file\", \"unmatched\", \"all\");#", "new\nline\x1b[2J\xff",
                    "b\\"};
  Words command{"cat"};
  for (const std::string& name : names) {
    command.push_back(scratch.write(scratch.home() + "/" + name, "text"));
  }
  const std::string text = learn(scratch, command);
  CHECK_THAT(text, has_text("home + \"/\\*\"") && has_text("new?line?\\[2J?") && !has_text("\x1b"));
}

TEST_CASE("a program in a memfd is learned without letting all others run") {
  const Scratch scratch;
  const Words command = tracee({"exec-memfd", program("tracee"), "echo", "ran"});
  const std::string policy = scratch.policy_file(learn(scratch, command));
  CHECK(scratch.run({program("acarun"), "-p", policy, "--", "true"}).status == 126);
}

}  // namespace
}  // namespace aca::test
