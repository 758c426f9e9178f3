// Each door is tried on processes, terminals and files of the test's own, or with arguments that
// the kernel rejects.

#include <linux/seccomp.h>
#include <linux/userfaultfd.h>
#include <sys/ioctl.h>
#include <sys/prctl.h>
#include <sys/ptrace.h>
#include <sys/resource.h>
#include <sys/syscall.h>

#include <csignal>

#include "aca/trace/arch.h"
#include "support/harness.h"

namespace aca::test {
namespace {

const std::string kAllowAll = file_rule("unmatched", "all|exec:log=1");

std::string last_line(const std::string& text) {
  const std::string lines = "\n" + text;
  const std::size_t end = lines.find_last_not_of("\r\n") + 1;
  const std::size_t start = lines.rfind('\n', end - 1) + 1;
  return lines.substr(start, end - start);
}

// The command's last call is refused though all is allowed and refusals are to pass, and that
// counts as a denial and is recorded.
void check_shut(const Words& command, const std::string& error = "EPERM", const Launch& launch = {},
                const std::string& policy = kAllowAll) {
  CAPTURE(command);
  const Scratch scratch;
  const Finished finished =
      scratch.run(scratch.confined(policy, command, {"-q", "--fail-on-deny"}), launch);
  CHECK(last_line(finished.out) == error);
  CHECK(finished.status == 123);
  CHECK(scratch.events("op = 'escape' AND verdict = 'deny' AND detail IS NOT NULL").size() == 1);
  CHECK(last_line(
            scratch.run(scratch.confined(policy, command, {"-q", "--permissive"}), launch).out) ==
        error);
}

std::string unconfined_result(const Words& command, const Launch& launch = {}) {
  return last_line(Scratch().run(command, launch).out);
}

std::string confined_result(const Words& command, const std::string& policy = kAllowAll) {
  return last_line(Scratch().acarun(policy, command).out);
}

// Runs a tracee with each word TARGET replaced by what a shell expression gives.
Words aimed_at(const std::string& expression, const Words& calls) {
  return shell("target=" + expression + R"(
      [ "$target" -gt 1 ] || exit 9
      for word; do
        shift
        case $word in *TARGET*) word=${word%TARGET*}$target${word#*TARGET};; esac
        set -- "$@" "$word"
      done
      exec tracee "$@")") +
         Words{"sh"} + calls;
}

const std::string kSupervisor = "$(sed -n 's/^TracerPid:.//p' /proc/$$/status)";
const std::string kFront = "$PPID";
const std::string kOwnChild = "$(sleep 20 >/dev/null 2>&1 & echo $!)";

TEST_CASE("calls that the supervisor cannot follow seem not to exist") {
  const Words calls = call("io_uring_setup", 1, "buffer:120") + call("io_uring_enter", -1) +
                      call("io_uring_register", -1) + call("clone3", 0, 0) + call("470") +
                      call("100000");
  const Scratch scratch;
  const Finished finished = scratch.acarun(kAllowAll, tracee(calls), {"--fail-on-deny"});
  CHECK(finished.out == "ENOSYS\nENOSYS\nENOSYS\nENOSYS\nENOSYS\nENOSYS\n");
  CHECK(finished.status == 0);
  CHECK(finished.err.empty());
  CHECK(unconfined_result(tracee(call("clone3", 0, 0))) != "OK");
  CHECK(confined_result(tracee({"in-thread", "echo", "threads fall back"})) == "threads fall back");
}

TEST_CASE("32-bit and x32 calls are refused, with the cause") {
  const auto check_refused = [](const Words& command) {
    const Finished finished = Scratch().acarun(kAllowAll, command, {"--permissive"});
    CHECK(finished.out == "ENOSYS\n");
    CHECK_THAT(finished.err, has_text("32-bit"));
  };
  if (const std::uint32_t bit = arch::traits().foreign_call_bit) {
    check_refused(tracee(call(word(SYS_getpid | bit))));
  }
  const Words opening = tracee({"open-32-bit", "/dev/null"});
  SKIP_UNLESS(unconfined_result(opening) == "OK", "no 32-bit calls from 64-bit programs here");
  check_refused(opening);
}

TEST_CASE("calls that would act out of sight are refused") {
  const Words command =
      GENERATE(tracee({"untraced-child"}), tracee(call("userfaultfd", UFFD_USER_MODE_ONLY)),
               tracee(call("ioctl", 0, _IO(0xaa, 0), 0)), tracee(call("fanotify_init", -1, 0)),
               tracee(call("open_by_handle_at", -1, "buffer:16", O_RDONLY)),
               tracee(call("prctl", PR_SET_MM, PR_SET_MM_MAP_SIZE, "buffer:8", 0, 0)),
               tracee({"own-filter", word(SECCOMP_FILTER_FLAG_NEW_LISTENER),
                       word(SECCOMP_RET_ALLOW), "echo"}));
  check_shut(command);
}

TEST_CASE("untraced children and listeners are there to be had outside") {
  CHECK(unconfined_result(tracee({"untraced-child"})) == "OK");
  CHECK(unconfined_result(tracee({"own-filter", word(SECCOMP_FILTER_FLAG_NEW_LISTENER),
                                  word(SECCOMP_RET_ALLOW), "echo"})) == "OK");
}

TEST_CASE("a task's own filter cannot overrule the policy") {
  const Scratch scratch;
  scratch.write("free", "text");
  scratch.write("secret", "text");
  const std::uint32_t action =
      GENERATE(SECCOMP_RET_ALLOW, SECCOMP_RET_LOG, SECCOMP_RET_TRACE, SECCOMP_RET_TRACE | 0xaca);
  const Words filtered = tracee({"own-filter", "0", word(action)});
  CHECK(scratch.acarun(all_but("secret"), filtered + Words{"cat", "secret"}).out != "OK\ntext");
  // With no tracer of its own, a call that it traces fails, unless a listener takes it first.
  const Words allowed = filtered + Words{"cat", "free"};
  if (action != (SECCOMP_RET_TRACE | 0xaca)) {
    CHECK(scratch.acarun(all_but("secret"), allowed, {"--no-accel"}).out ==
          scratch.run(allowed).out);
  }
}

TEST_CASE("nothing can be typed into the terminal") {
  // The kernel looks at the lower half of the request alone.
  const auto request = GENERATE(as<std::uint64_t>(), TIOCSTI, TIOCSTI | 1UL << 32, TIOCLINUX);
  check_shut(tracee(call("ioctl", 0, request, "x")), "EPERM", {.terminal = true});
  const Scratch scratch;
  const Words asking_size = tracee(call("ioctl", 0, TIOCGWINSZ, "buffer:8"));
  CHECK(scratch.run(scratch.confined(kAllowAll, asking_size), {.terminal = true}).out == "OK\r\n");
}

TEST_CASE("a process outside cannot be looked into, and one inside can") {
  const Words calls =
      GENERATE(call("process_vm_readv", "TARGET", "words:buffer:8,8", 1, "words:0,8", 1, 0),
               call("process_vm_writev", "TARGET", "words:buffer:8,8", 1, "words:0,8", 1, 0),
               call("pidfd_open", "TARGET", 0) + call("pidfd_getfd", "@0", 1, 0));
  const Scratch scratch;
  Process outsider = scratch.start(tracee({"pause"}));
  outsider.await_output("\n");
  check_shut(aimed_at(word(outsider.pid()), calls));
  check_shut(aimed_at(kSupervisor, calls));
  CHECK(confined_result(aimed_at("$$", calls)) == unconfined_result(aimed_at("$$", calls)));
}

TEST_CASE("nothing inside can become a tracer, and acarun says why") {
  const Scratch scratch;
  Process outsider = scratch.start(tracee({"pause"}));
  outsider.await_output("\n");
  const Words command = tracee(call("ptrace", long{PTRACE_SEIZE}, outsider.pid(), 0, 0));
  check_shut(command);
  CHECK_THAT(scratch.acarun(kAllowAll, command).err, has_text("tracer"));
}

TEST_CASE("no process's memory can be written through /proc") {
  const std::string file = GENERATE("/proc/self/mem", "/proc/thread-self/mem", "/proc/TARGET/mem",
                                    "/proc/self/task/TARGET/../../mem");
  const Words command = aimed_at("$$", call("openat", AT_FDCWD, file, O_RDWR));
  CHECK(unconfined_result(command) == "OK");
  check_shut(command, "EACCES");
}

TEST_CASE("nor by reopening a descriptor for it") {
  const Words command =
      tracee(call("openat", AT_FDCWD, "/proc/self/mem", GENERATE(O_RDONLY, O_PATH)) +
             call("dup3", "@0", 9, 0) + call("openat", AT_FDCWD, "/proc/self/fd/9", O_RDWR));
  CHECK(unconfined_result(command) == "OK");
  check_shut(command, "EACCES");
}

TEST_CASE("where reads are judged, an outside process's memory and environment are closed") {
  const std::string policy = all_but("secret", "!all|log=1");
  const Words calls =
      call("openat", AT_FDCWD, GENERATE("/proc/TARGET/environ", "/proc/TARGET/mem"), O_RDONLY);
  const Scratch scratch;
  Process outsider = scratch.start(tracee({"pause"}));
  outsider.await_output("\n");
  check_shut(aimed_at(word(outsider.pid()), calls), "EACCES", {}, policy);
  CHECK(confined_result(aimed_at("$$", calls), policy) == "OK");
}

TEST_CASE("acarun cannot be signalled or starved from inside") {
  const Words calls =
      GENERATE(call("kill", "TARGET", SIGKILL), call("tkill", "TARGET", SIGKILL),
               call("tgkill", "TARGET", "TARGET", SIGKILL),
               call("rt_sigqueueinfo", "TARGET", SIGKILL, "words:0,-1,0,0,0,0,0,0,0,0,0,0,0,0,0,0"),
               call("pidfd_open", "TARGET", 0) + call("pidfd_send_signal", "@0", SIGKILL, 0, 0),
               call("openat", AT_FDCWD, "/proc/TARGET", O_RDONLY) +
                   call("pidfd_send_signal", "@0", SIGKILL, 0, 0),
               call("prlimit64", "TARGET", long{RLIMIT_NOFILE}, "words:0,0", 0));
  check_shut(aimed_at(kSupervisor, calls));
  check_shut(aimed_at(kFront, calls));
  CHECK(confined_result(aimed_at(kOwnChild, calls)) == "OK");
}

TEST_CASE("nor by way of its process group, or of a descriptor's signal") {
  check_shut(aimed_at(kSupervisor, call("kill", "-TARGET", SIGKILL)));
  check_shut(tracee(call("fcntl", 0, F_SETSIG, SIGKILL)));
  CHECK(confined_result(tracee(call("fcntl", 0, F_SETSIG, SIGUSR1))) == "OK");
}

TEST_CASE("a task that asks not to be dumpable believes it, and is still judged") {
  const Scratch scratch;
  scratch.write("free", "text");
  scratch.write("secret", "text");
  CHECK(scratch.acarun(all_but("secret"), tracee({"undumpable", "cat", "free"})).out ==
        "dumpable 0\ntext");
  CHECK(scratch.acarun(all_but("secret"), tracee({"undumpable", "cat", "secret"})).out ==
        "dumpable 0\nEACCES\n");
}

}  // namespace
}  // namespace aca::test
