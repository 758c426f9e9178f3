#include <fmt/core.h>

#include "steered.h"

namespace aca::test {
namespace {

constexpr std::string_view kAskPrompt = "for the rest of the run: ";

Words listening_actl(const std::string& arguments) {
  return shell("exec actl 2>&1 " + arguments);
}

Words hiding_secret(const Scratch& scratch, int blocks = 1) {
  std::string lines;
  for (int priority = 1; priority <= blocks; ++priority) {
    lines += fmt::format("{} acl read path=\"{}\"\n  10 deny\n", priority,
                         scratch.write("secret", "hidden text\n"));
  }
  return {"-p", scratch.policy_file(lines)};
}

Words asking_about_secret(const Scratch& scratch, const std::string& script) {
  scratch.write("secret", "hidden text\n");
  return scratch.confined(all_but("secret"), {"bash", "-c", script}, {"--ask"});
}

TEST_CASE("a query holds the one call, and each answer has its effect") {
  const Scratch scratch;
  Steered sandbox(scratch, hiding_secret(scratch));
  Process query = scratch.start(listening_actl("--query"));
  query.await_output("waiting for denials");
  CHECK(sandbox.attempt({"--query"}).status == 1);
  const auto answer = [&](const std::string& line) {
    CHECK(has(query.await_output("add a rule: "), "path: " + scratch.path("secret")));
    query.write(line + '\n');
  };

  CHECK(sandbox.inside("cat secret >copy & echo runs on") == "runs on\n");
  answer("y");
  CHECK(sandbox.inside("wait; cat copy") == "hidden text\n");

  sandbox.begin("cat secret");
  answer("r");
  answer("n");
  CHECK(has(sandbox.output(), "not permitted"));

  sandbox.begin("cat secret; cat secret");
  answer("a\n1 allow");
  CHECK(sandbox.output() == "hidden text\nhidden text\n");
  sandbox.end();
  CHECK(query.wait().status == 0);
}

TEST_CASE("a yes passes one block, and a querier that leaves means no") {
  const Scratch scratch;
  Steered sandbox(scratch, hiding_secret(scratch, 2));
  Process query = scratch.start(listening_actl("--query"));
  query.await_output("waiting for denials");
  sandbox.begin("cat secret");
  query.await_output("add a rule: ");
  query.write("y\n");
  CHECK(has(query.await_output("add a rule: "), ".aca:4"));
  query.wait();
  CHECK(has(sandbox.output(), "not permitted"));
}

TEST_CASE("no answer means no", "[host]") {
  const Scratch at_terminal;
  Process asking =
      at_terminal.start(asking_about_secret(at_terminal, "cat secret"), {.terminal = true});
  const Scratch scratch;
  Steered sandbox(scratch, hiding_secret(scratch));
  Process query = scratch.start(listening_actl("--query"));
  query.await_output("waiting for denials");
  CHECK(has(sandbox.inside("cat secret"), "not permitted"));
  query.await_output("No answer");
  const Finished asked = asking.wait();
  CHECK(asked.status == 1);
  CHECK(has(asked.out, "no answer"));
}

TEST_CASE("at the terminal the user says no, once or always") {
  const Scratch scratch;
  Process run = scratch.start(
      asking_about_secret(scratch, "for n in 1 2 3 4; do cat secret >>copy; echo \"$n=$?\"; done"),
      {.terminal = true});
  for (const char* line : {"n\n", "y\n", "a\n"}) {
    run.await_output(kAskPrompt);
    run.write(line);
  }
  const Finished finished = run.wait();
  CAPTURE(finished);
  CHECK(has(finished.out, "1=1"));
  CHECK(has(finished.out, "4=0"));
  CHECK(scratch.read("copy") == "hidden text\nhidden text\nhidden text\n");
}

TEST_CASE("the program can neither take nor drop the user's answer") {
  const Scratch scratch;
  const std::string flush = program("tracee") + " call ioctl 0 0x540b 0";
  Process run = scratch.start(
      asking_about_secret(scratch,
                          "(while [ ! -e copy ]; do :; done; cat secret >copy; echo over) & "
                          "(while [ ! -s copy ]; do " +
                              flush +
                              " >/dev/null; done; echo calm) </dev/tty & "
                              "(while [ ! -e asked ]; do :; done; echo runs on) & "
                              ": >copy; read -r line; echo \"read $line\""),
      {.terminal = true});
  run.await_output(kAskPrompt);
  scratch.write("asked", "");
  run.await_output("runs on");
  run.write("y\n");
  run.await_output("calm");
  run.write("mine\n");
  CHECK(has(run.wait().out, "read mine"));
  CHECK(scratch.read("copy") == "hidden text\n");
}

TEST_CASE("the program cannot answer for the user") {
  const Scratch scratch;
  const std::string typing = program("tracee") + " call ioctl 0 0x5412 y";
  Process run = scratch.start(
      asking_about_secret(scratch, "(while [ ! -e asked ]; do :; done; echo y >/dev/tty; " +
                                       typing + ") </dev/tty & cat secret; wait"),
      {.terminal = true});
  run.await_output(kAskPrompt);
  scratch.write("asked", "");
  run.await_output("y\r\n");
  run.write("n\n");
  const Finished finished = run.wait();
  CHECK(has(finished.out, "EPERM"));
  CHECK_FALSE(has(finished.out, "hidden text"));
  CHECK(scratch.run(asking_about_secret(scratch, "true")).status == 125);
}

TEST_CASE("a command is notified of the first denial in a minute") {
  const Scratch scratch;
  Steered sandbox(scratch, hiding_secret(scratch));
  Process notify = scratch.start(listening_actl("--notify 'cat >>mail'"));
  notify.await_output("waiting for denials");
  sandbox.inside("cat secret; cat secret");
  sandbox.end();
  CHECK(notify.wait().status == 0);
  const std::string mail = scratch.read("mail");
  CHECK(mail.starts_with("op: read\npath: " + scratch.path("secret")));
  CHECK(mail.rfind("op: ") == 0);
}

}  // namespace
}  // namespace aca::test
