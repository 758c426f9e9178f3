// Signals, exit statuses, and processes that outlive the command.

#include <sys/stat.h>

#include <csignal>

#include "aca/base/files.h"
#include "support/invisible.h"

namespace aca::test {
namespace {

// A daemon that creates "late" once it is woken.
Words daemon_of(const Scratch& scratch, const std::string& launcher = program("tracee")) {
  REQUIRE(::mkfifo(scratch.path("wake").c_str(), 0600) == 0);
  return Words{launcher, "detached", "wake"} + shell("mkdir late.part && mv late.part late");
}

bool wake_daemon(const Scratch& scratch) {
  return eventually([&] {
    return static_cast<bool>(open_at(AT_FDCWD, scratch.path("wake"), O_WRONLY | O_NONBLOCK));
  });
}

TEST_CASE("a signal for acarun or its group reaches the command once") {
  const Scratch scratch;
  // The command's own copy of a signal for the group shows only if a handler takes it.
  const auto [sign, way] =
      GENERATE(std::pair(1, "handler"), std::pair(1, "sigwait"), std::pair(-1, "handler"));
  CAPTURE(sign, way);
  Process run = scratch.start(scratch.confined(recording_policy(), tracee({"show-signals", way})));
  run.await_output(".\n");
  for (const int signal : {SIGHUP, SIGINT, SIGQUIT, SIGUSR1, SIGUSR2}) {
    REQUIRE(::kill(sign * run.pid(), signal) == 0);
    run.await_output("got");
  }
  run.signal(SIGTERM);
  const Finished finished = run.wait();
  CHECK(finished.status == 7);
  CHECK(finished.out.substr(finished.out.find("got")) ==
        "got HUP\ngot INT\ngot QUIT\ngot USR1\ngot USR2\n");
}

TEST_CASE("a command that traps SIGTERM chooses the status") {
  const Scratch scratch;
  Process run = scratch.start(scratch.confined(
      recording_policy(), shell("trap 'exit 7' TERM; echo ready; while :; do sleep 0.05; done")));
  run.await_output("ready");
  run.signal(SIGTERM);
  CHECK(run.wait().status == 7);
}

TEST_CASE("acarun ends by the signal that ended the command") {
  const Scratch scratch;
  const int signal = GENERATE(SIGINT, SIGKILL, SIGSEGV, SIGPIPE, SIGTRAP, SIGSYS, 40);
  const Finished finished = scratch.acarun(recording_policy(), tracee({"raise", word(signal)}));
  CHECK(finished.signal == signal);
  CHECK(finished.err == "");
}

TEST_CASE("acarun stops and goes on with the command") {
  const Scratch scratch;
  Process run =
      scratch.start(scratch.confined(recording_policy(), shell("kill -STOP $$; echo on; exit 2")));
  REQUIRE(eventually([&] { return process_state(run.pid()) == 'T'; }));
  run.signal(SIGCONT);
  const Finished finished = run.wait();
  CHECK(finished.out == "on\n");
  CHECK(finished.status == 2);
}

TEST_CASE("the status is the command's, not that of the last to end") {
  const Scratch scratch;
  const Words options = GENERATE(Words{}, Words{"--orphans", "wait"});
  CHECK(scratch.acarun(recording_policy(), shell("sleep 0.3 & exit 3"), options).status == 3);
}

TEST_CASE("a daemon that is left behind is ended and counted") {
  const Scratch scratch;
  const Finished finished = scratch.acarun(recording_policy(), daemon_of(scratch));
  CHECK(finished.status == 0);
  CHECK_THAT(finished.err, has_text("ended 1 process") && has_text("--orphans wait"));
  CHECK(!is_alive(std::stoi(finished.out)));
}

TEST_CASE("a daemon can be waited for, and is still recorded") {
  const Scratch scratch;
  Process run = scratch.start(
      scratch.confined(recording_policy(), daemon_of(scratch), {"--orphans", "wait"}));
  REQUIRE(wake_daemon(scratch));
  const Finished finished = run.wait();
  CHECK(finished.status == 0);
  CHECK(finished.err == "");
  CHECK(scratch.exists("late"));
  CHECK(was_recorded(scratch, "write", "late.part"));
}

TEST_CASE("a freed daemon works on after acarun has returned") {
  const Scratch scratch;
  const std::string launcher = scratch.copy(program("tracee"), "launcher");
  const std::string policy = file_rule("launcher", "all|disable") + all_but("late*");
  // The pipe also shows that nothing of acarun keeps the standard streams open.
  const Finished finished = scratch.run(shell("\"$@\" 2>&1 | cat") + Words{"sh"} +
                                        scratch.confined(policy, daemon_of(scratch, launcher)));
  const pid_t daemon = std::stoi(finished.out);
  CHECK(finished.out == word(daemon) + "\n");
  const std::string status = *read_file("/proc/" + word(daemon) + "/status");
  const pid_t supervisor = std::stoi(status.substr(status.find("TracerPid:") + 10));

  REQUIRE(wake_daemon(scratch));
  CHECK(eventually([&] { return scratch.exists("late"); }));
  CHECK(eventually([&] { return !is_alive(daemon) && !is_alive(supervisor); }));
}

TEST_CASE("pipelines meet no stray EINTR") {
  const Scratch scratch;
  const std::string count = word(scaled(300));
  const Finished finished = scratch.acarun(
      recording_policy(),
      {"dash", "-c", "for i in $(seq " + count + "); do echo $i | cat | cat >>out; done"});
  CHECK(finished.status == 0);
  CHECK(finished.err == "");
  CHECK(scratch.read("out") == scratch.run({"seq", count}).out);
}

TEST_CASE("a program can be run from a thread, a fork or a vfork", "[seen-reads]") {
  const Scratch scratch;
  scratch.write("file", "text\n");
  const Words way = GENERATE(Words{"in-thread"}, Words{"in-fork"}, Words{"in-vfork"},
                             Words{"in-thread", "in-thread"}, Words{"in-thread", "in-vfork"},
                             Words{"in-fork", "in-thread"});
  CAPTURE(way);
  // By a relative name, so that the other threads are held.
  scratch.symlink(program("tracee"), "next");
  CHECK(same_both_ways(scratch, tracee(way + Words{"exec", "./next", "cat", "file"})) == "text\n");
  CHECK(was_recorded(scratch, "read", "file"));
  CHECK(scratch.acarun(all_but("file"), tracee(way + Words{"exec", "./next", "cat", "file"})).out ==
        "EACCES\n");
  CHECK(scratch.acarun(recording_policy(), tracee(way + Words{"exec", "./missing"})).out ==
        "ENOENT\n");
}

TEST_CASE("a program that is not dumpable works, and is still judged") {
  const Scratch scratch;
  scratch.write("file", "text\n");
  const Words command = tracee({"undumpable", "in-fork", "cat", "file"});
  CHECK(same_both_ways(scratch, command) == "dumpable 0\ntext\n");
  CHECK(scratch.acarun(all_but("file"), command).out == "dumpable 0\nEACCES\n");
}

TEST_CASE("a program's own filter sees only the program's calls") {
  const Scratch scratch;
  scratch.write("file", "text\n");
  const Words strict = tracee({"allowing-only", "openat", "fchmod", "read", "write", "newfstatat",
                               "fstat", "brk", "futex", "exit_group", "--"});
  const Words work = call("openat", AT_FDCWD, "file", O_RDWR) + call("fchmod", "@0", 0644) +
                     call("openat", AT_FDCWD, "missing", O_RDONLY);
  CHECK(same_both_ways(scratch, strict + work) == "OK\nOK\nENOENT\n");
  CHECK(was_recorded(scratch, "chmod", "file"));
  const Finished denied = scratch.acarun(all_but("file"), strict + work);
  CHECK(denied.out == "EACCES\nEBADF\nENOENT\n");
  CHECK(denied.status == 0);
  CHECK(
      scratch.acarun(recording_policy(), strict + call("mkdirat", AT_FDCWD, "new", 0777)).signal ==
      SIGSYS);
}

TEST_CASE("a program's own filter holds for the programs that it runs") {
  const Scratch scratch;
  const Words command =
      tracee(
          {"failing", "mkdirat", word(EROFS), "openat2", word(EPERM), "mseal", word(EPERM), "--"}) +
      tracee(call("mkdirat", AT_FDCWD, "new", 0777) + call("openat", AT_FDCWD, ".", O_RDONLY));
  CHECK(same_both_ways(scratch, command) == "EROFS\nOK\n");
}

}  // namespace
}  // namespace aca::test
