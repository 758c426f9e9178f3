// Job control and the keyboard's signals, on a real pty.

#include <algorithm>
#include <csignal>
#include <sstream>

#include "aca/base/files.h"
#include "support/invisible.h"

namespace aca::test {
namespace {

constexpr std::string_view kCtrlC = "\x03";
constexpr std::string_view kCtrlZ = "\x1a";

Words interactive_bash() {
  return {"bash", "--norc", "--noediting", "-i"};
}

Launch with_prompt() {
  return {.environment = {"PS1=prompt> "}, .terminal = true};
}

std::string command_line(const Words& words) {
  std::string line;
  for (const std::string& word : words) {
    line += "'" + word + "' ";
  }
  return line;
}

// Gives all that is printed before the next prompt.
std::string enter(Process& terminal, std::string_view keys) {
  terminal.write(keys);
  return terminal.await_output("prompt> ");
}

pid_t await_listener(Process& terminal) {
  terminal.await_output("ready ");
  return std::stoi(terminal.await_output("."));
}

// A traced process shows its stop as "t".
bool comes_to_stop(pid_t pid) {
  return eventually([&] { return std::toupper(process_state(pid)) == 'T'; });
}

bool comes_to_sleep(pid_t pid) {
  return eventually([&] { return process_state(pid) == 'S'; });
}

pid_t foreground_group(pid_t pid) {
  const std::string stat = *read_file("/proc/" + word(pid) + "/stat");
  std::istringstream fields(stat.substr(stat.rfind(')') + 4));
  pid_t field = 0;
  fields >> field >> field >> field >> field >> field;
  return field;
}

// Suspends a job that is show-signals, and takes it to the background and back.
void juggle(Process& terminal) {
  const pid_t job = await_listener(terminal);
  CHECK_THAT(enter(terminal, kCtrlZ), has_text("Stopped"));
  CHECK(comes_to_stop(job));
  ::kill(job, SIGUSR1);
  CHECK_THAT(enter(terminal, "jobs\n"), has_text("Stopped") && !has_text("got USR1"));

  terminal.write("bg\n");
  terminal.await_output("got USR1");
  terminal.write("jobs\n");
  terminal.await_output("Running");
  terminal.await_output("prompt> ");

  terminal.write("fg\n");
  terminal.await_output("show-signals");
  // Nothing shows when the shell has handed the terminal over, and until then the key is its own.
  REQUIRE(eventually([&] { return foreground_group(job) == ::getpgid(job); }));
  terminal.write(kCtrlC);
  terminal.await_output("got INT");
  ::kill(job, SIGTERM);
  terminal.await_output("prompt> ");
  CHECK_THAT(enter(terminal, "echo status $?\n"), has_text("status 7"));
}

TEST_CASE("a shell inside has job control") {
  const Scratch scratch;
  Process terminal =
      scratch.start(scratch.confined(recording_policy(), interactive_bash()), with_prompt());
  terminal.await_output("exit to leave it\r\n");
  CHECK(terminal.await_output("prompt> ") == "prompt> ");
  terminal.write(command_line(tracee({"show-signals", "handler"})) + "\n");
  juggle(terminal);
  terminal.write("exit 4\n");
  CHECK(terminal.wait().status == 4);
}

TEST_CASE("acarun is a job like any other") {
  const Scratch scratch;
  Process terminal = scratch.start(interactive_bash(), with_prompt());
  terminal.await_output("prompt> ");
  terminal.write(
      command_line(scratch.confined(recording_policy(), tracee({"show-signals", "handler"}))) +
      "\n");
  juggle(terminal);
}

TEST_CASE("a shell inside can suspend itself, and gets the terminal back") {
  const Scratch scratch;
  Process terminal = scratch.start(interactive_bash(), with_prompt());
  terminal.await_output("prompt> ");
  enter(terminal, "where=inside " +
                      command_line(scratch.confined(recording_policy(), interactive_bash())) +
                      "\n");
  CHECK_THAT(enter(terminal, "suspend\n"), has_text("Stopped"));
  CHECK_THAT(enter(terminal, "echo [$where]\n"), has_text("[]"));
  enter(terminal, "fg\n");
  CHECK_THAT(enter(terminal, "echo [$where]\n"), has_text("[inside]"));
  enter(terminal, "exit 5\n");
  CHECK_THAT(enter(terminal, "echo status $?\n"), has_text("status 5"));
}

TEST_CASE("a background job stops when it reads the terminal") {
  const Scratch scratch;
  Process terminal = scratch.start(interactive_bash(), with_prompt());
  terminal.await_output("prompt> ");
  const Words reader = scratch.confined(recording_policy(), shell("read line; echo [$line]"));
  terminal.write("set -b; " + command_line(reader) + "&\n");
  terminal.await_output("Stopped");
  terminal.write("fg\nhello\n");
  terminal.await_output("[hello]");
  terminal.await_output("prompt> ");
  CHECK_THAT(enter(terminal, "echo status $?\n"), has_text("status 0"));
}

TEST_CASE("each key and each resize gives one signal", "[seen-reads]") {
  const Scratch scratch;
  const std::string way = GENERATE("handler", "sigwait");
  Process terminal = scratch.start(
      scratch.confined(recording_policy(), tracee({"show-signals", way})), {.terminal = true});
  const pid_t listener = await_listener(terminal);
  for (unsigned short round = 1; round <= 5; ++round) {
    REQUIRE(comes_to_sleep(listener));
    terminal.write(kCtrlC);
    terminal.await_output("got INT");
    terminal.resize(round, 100);
    terminal.await_output("100x" + word(round) + " got WINCH");
  }
  // This one takes the way that any second copy would have taken, and comes after it.
  terminal.signal(SIGTERM);
  const Finished finished = terminal.wait();
  CHECK(finished.status == 7);
  CHECK(std::ranges::count(finished.out, '\n') == 11);
}

TEST_CASE("Python's prompt survives Ctrl-C and sees a resize", "[host]") {
  SKIP_UNLESS(::access("/usr/bin/python3", X_OK) == 0, "needs python3");
  const Scratch scratch;
  Process terminal = scratch.start(scratch.confined(recording_policy(), {"/usr/bin/python3", "-q"}),
                                   {.terminal = true});
  terminal.await_output(">>> ");
  terminal.write("import os, time\nprint(6 * 7); any(time.sleep(0.01) for _ in range(9999))\n");
  terminal.await_output("42");
  terminal.write(kCtrlC);
  terminal.await_output("KeyboardInterrupt");
  terminal.await_output(">>> ");
  terminal.resize(31, 97);
  terminal.write("os.get_terminal_size()\n");
  CHECK_THAT(terminal.await_output("columns=97, lines=31"), !has_text("KeyboardInterrupt"));
  terminal.write("exit(3)\n");
  CHECK(terminal.wait().status == 3);
}

TEST_CASE("a script has the terminal again after a shell inside") {
  const Scratch scratch;
  const std::string ending = GENERATE("exit\n", "kill -KILL $$\n");
  const std::string inside = command_line(scratch.confined(recording_policy(), interactive_bash()));
  Process terminal =
      scratch.start(shell(inside + "; echo back; read line; echo \"[$line]\""), with_prompt());
  terminal.await_output("prompt> ");
  terminal.write(ending);
  terminal.await_output("back");
  terminal.write("hello\n");
  const Finished finished = terminal.wait();
  CHECK(finished.status == 0);
  CHECK_THAT(finished.out, has_text("[hello]"));
}

TEST_CASE("the standard streams can be reopened on a terminal") {
  const Scratch scratch;
  Process terminal = scratch.start(
      scratch.confined(recording_policy(),
                       shell("read line </dev/stdin; echo [$line] >/dev/stdout; echo x >/dev/tty")),
      {.terminal = true});
  terminal.write("hello\n");
  CHECK(terminal.wait().out == "hello\r\n[hello]\r\nx\r\n");
}

}  // namespace
}  // namespace aca::test
