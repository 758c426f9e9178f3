#include "support/harness.h"

namespace aca::test {
namespace {

constexpr std::string_view kPrompt = "ready> ";

// `acarun -p shell` on a pty, in a folder with a secret.
class Session {
 public:
  explicit Session(const std::string& name = "sh", const Words& options = {})
      : terminal(start(name, options)), greeting(terminal.await_output(kPrompt)) {}

  // Gives all that appears up to the next prompt.
  std::string type(const std::string& line) {
    terminal.write(line + "\n");
    return terminal.await_output(kPrompt);
  }

  Finished leave() {
    terminal.write("exit 0\n");
    return terminal.wait();
  }

  Scratch scratch;
  Process terminal;
  std::string greeting;

 private:
  Process start(const std::string& name, const Words& options) const {
    scratch.write(".env", "hunter2\n");
    for (const char* file : {"/.bashrc", "/.zshrc"}) {
      scratch.write(scratch.home() + file, "PS1='ready> '\n");
    }
    return scratch.start(
        Words{program("acarun"), "-p", "shell", "-o", scratch.log()} + options,
        {.environment = {"SHELL=" + find_tool(name).value(), "PS1=ready> "}, .terminal = true});
  }
};

TEST_CASE("the shell names its policy once, and shows a denial before the next prompt") {
  const std::string name = GENERATE("sh", "bash");
  Session session(name, {"-p", "loopback"});
  CHECK_THAT(session.greeting, has_text("under the policy shell,loopback"));
  CHECK_THAT(session.type("sh -c 'echo in:$ACARUN_POLICY'"), has_text("in:shell,loopback"));
  CHECK_THAT(
      session.type("cat .env"),
      has_text("acarun: denied read " + session.scratch.path(".env")) && !has_text("hunter2"));
  const Finished finished = session.leave();
  CHECK(finished.status == 0);
  CHECK(finished.out.find("under the policy") == finished.out.rfind("under the policy"));
  CHECK(finished.out.find("acarun: denied") == finished.out.rfind("acarun: denied"));
}

TEST_CASE("-q keeps a shell quiet") {
  Session session("sh", {"-q"});
  CHECK_THAT(session.type("cat .env"), !has_text("hunter2"));
  CHECK_THAT(session.leave().out, !has_text("acarun:"));
}

TEST_CASE("every command gets ACARUN_POLICY, and no greeting") {
  const Scratch scratch;
  const auto seen_under = [&](const Words& options) {
    const Finished finished =
        scratch.run(Words{program("acarun")} + options + shell("echo $ACARUN_POLICY"),
                    {.environment = {"ACARUN_POLICY=stale"}, .terminal = true});
    return finished.out;
  };
  CHECK(seen_under({"-p", "workspace"}) == "workspace\r\n");
  CHECK(seen_under({"-r", all_but("secret")}) == "--rule\r\n");
}

TEST_CASE("a job can be stopped, resumed and interrupted") {
  Session session("bash");
  session.terminal.write("sh -c 'echo up$((1 + 1)); exec cat'\n");
  session.terminal.await_output("up2");
  session.terminal.write("\x1a");
  CHECK_THAT(session.terminal.await_output(kPrompt), has_text("Stopped"));
  session.terminal.write("fg\n");
  session.terminal.await_output("exec cat'");
  session.terminal.write("again\n");
  session.terminal.await_output("again\r\nagain");
  session.terminal.write("\x03");
  session.terminal.await_output(kPrompt);
  CHECK_THAT(session.type("echo status:$?"), has_text("status:130"));
}

void check_denials_wait(const std::string& name) {
  Session session(name);
  session.scratch.write("draw", R"(stty -icanon -echo; cat .env .env 2>/dev/null
      echo drawn; read -r key; echo done; stty icanon echo)");
  session.terminal.write("sh draw\n");
  CHECK_THAT(session.terminal.await_output("drawn"), !has_text("denied"));
  session.terminal.write("q\n");
  CHECK_THAT(session.terminal.await_output("done"), !has_text("denied"));
  CHECK_THAT(session.terminal.await_output(kPrompt),
             has_text("denied read") && has_text("2 times"));
}

TEST_CASE("denials wait for a full-screen program, and come before the prompt") {
  check_denials_wait(GENERATE("sh", "bash"));
}

TEST_CASE("they do so under zsh", "[host]") {
  SKIP_UNLESS(find_tool("zsh"), "zsh is not installed");
  check_denials_wait("zsh");
}

TEST_CASE("a denial at a line editor's prompt waits for the line") {
  Session session("bash");
  session.type("(until [ -e go ]; do sleep 0.02; done; cat .env; echo tried$((1 + 1))) &");
  session.scratch.write("go", "");
  CHECK_THAT(session.terminal.await_output("tried2"), !has_text("acarun:"));
  CHECK_THAT(session.type(""), has_text("acarun: denied read"));
}

TEST_CASE("a shell escape from an editor stays confined") {
  SKIP_UNLESS(find_tool("busybox"), "busybox is not installed");
  Session session;
  session.scratch.write("notes", "harmless\n");
  session.terminal.resize(24, 80);
  session.terminal.write("busybox vi notes\n");
  session.terminal.await_output("harmless");
  session.terminal.write(":!cat notes .env >copy\r");
  session.terminal.await_output("denied read " + session.scratch.path(".env"));
  session.terminal.await_output("continue");
  CHECK(session.scratch.read("copy") == "harmless\n");
}

TEST_CASE("history shows a script as it was typed, with directory and status") {
  Session session;
  session.scratch.write("sub/tool", "#!/bin/sh\nexit 4\n", 0755);
  session.type("cd sub");
  session.type("./tool 'a b'");
  session.leave();
  const std::string history =
      session.scratch.run({program("acalog"), "history", "-f", session.scratch.log()}).out;
  CHECK_THAT(history, has_text("exit 4  " + session.scratch.path("sub") + "  ./tool 'a b'\n"));
}

}  // namespace
}  // namespace aca::test
