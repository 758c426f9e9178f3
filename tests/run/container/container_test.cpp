// acarun with no more than a stock container leaves it, and with less.

#include <linux/capability.h>
#include <linux/seccomp.h>
#include <sched.h>

#include <cerrno>

#include "support/harness.h"

namespace aca::test {
namespace {

constexpr const char* kMseal = "462";

// The start of a command line. `missing` is pairs of a call and the errno that it is to fail with.
Words container(const Words& missing = {}) {
  return tracee({"in-container"}) + tracee({"failing"}) + missing + Words{"--"};
}

// Older profiles answer EPERM to calls that they do not know, and newer ones ENOSYS.
Words lacking(const Words& calls, int error) {
  Words pairs;
  for (const std::string& name : calls) {
    pairs = pairs + Words{name, word(error)};
  }
  return pairs;
}

Words all_optional_calls() {
  return {"openat2", "faccessat2",       "close_range",      "statx",
          kMseal,    "process_vm_readv", "process_vm_writev"};
}

TEST_CASE("the stand-in for a container takes away what one does") {
  const Scratch scratch;
  const Words tries =
      tracee(call("unshare", CLONE_NEWUSER) + call("pidfd_getfd", -1, 0, 0) +
             call("landlock_create_ruleset", 0, 0, 1) +
             call("seccomp", SECCOMP_SET_MODE_FILTER, SECCOMP_FILTER_FLAG_NEW_LISTENER, 0) +
             call("seccomp", SECCOMP_SET_MODE_FILTER, 0, 0));
  CHECK(scratch.run(container() + tries).out == "EPERM\nEPERM\nENOSYS\nEINVAL\nEFAULT\n");

  const std::string status = scratch.run(container() + tracee({"cat", "/proc/self/status"})).out;
  const auto held = std::stoull(status.substr(status.find("CapPrm:") + 7), nullptr, 16);
  CHECK((held & (CAP_TO_MASK(CAP_SYS_PTRACE) | CAP_TO_MASK(CAP_SYS_ADMIN))) == 0);
}

TEST_CASE("rules apply and are recorded in a container") {
  const Words missing =
      GENERATE(Words{}, lacking({"openat2"}, EPERM), lacking({kMseal}, EPERM),
               lacking({"process_vm_readv"}, EPERM), lacking(all_optional_calls(), ENOSYS),
               lacking(all_optional_calls(), EPERM));
  CAPTURE(missing);
  const Scratch scratch;
  scratch.write("open/file", "public\n");
  scratch.write("shut/file", "secret\n");
  scratch.symlink("shut", "link");
  scratch.write("open/script", "#!/bin/sh\necho ran $0\n", 0755);
  scratch.write("shut/script", "#!/bin/sh\necho ran $0\n", 0755);
  const std::string policy =
      file_rule("shut/*", "!all|log=1") + file_rule("unmatched", "all|log=1");

  const Finished run = scratch.run(container(missing) + scratch.confined(policy, shell(R"(
      read line <open/file && echo $line
      read line <shut/file || echo refused
      tracee in-thread cat link/file
      tracee-static cat open/../shut/file
      echo new >open/made && echo new >shut/made
      mv open/made open/moved
      open/script
      shut/script || exit 7)")));
  INFO(run);
  CHECK(run.status == 7);
  CHECK(run.out == "public\nrefused\nEACCES\nEACCES\nran open/script\n");
  CHECK(scratch.read("open/moved") == "new\n");
  CHECK_FALSE(scratch.exists("shut/made"));
  const auto count = [&](const std::string& verdict, const std::string& name) {
    return scratch.events("verdict = '" + verdict + "' AND path = '" + scratch.path(name) + "'")
        .size();
  };
  CHECK(count("deny", "shut/file") == 3);
  CHECK(count("deny", "shut/made") == 1);
  CHECK(count("allow", "open/script") > 0);
}

TEST_CASE("a race is lost in a container too") {
  const std::string swap = GENERATE("path", "parent-link");
  const Scratch scratch;
  scratch.write("ok/file", "public");
  scratch.write("no/file", "secret");
  const Finished run =
      scratch.run(container(lacking(all_optional_calls(), EPERM)) +
                  scratch.confined(all_but("no/file"),
                                   tracee({"race", "open", swap, "thread", word(scaled(500))})));
  INFO(run);
  CHECK_THAT(run.out, has_text(" forbidden 0\n"));
}

TEST_CASE("where ptrace is refused, acarun says what to change and runs nothing") {
  const int error = GENERATE(EPERM, ENOSYS);
  const Scratch scratch;
  const Words confined = scratch.confined(all_but("secret"), shell("echo >ran"));

  const Finished refused = scratch.run(container(lacking({"ptrace"}, error)) + confined);
  CHECK(refused.status == 125);
  CHECK_THAT(refused.err, has_text("ptrace") && has_text("--cap-add SYS_PTRACE"));
  CHECK_FALSE(scratch.exists("ran"));

  CHECK(scratch.run(container() + confined).status == 0);
  CHECK(scratch.exists("ran"));
}

TEST_CASE("where seccomp is refused, acarun says so and runs nothing") {
  const Scratch scratch;
  const Finished refused = scratch.run(container(lacking({"seccomp"}, EPERM)) +
                                       scratch.confined(all_but("secret"), shell("echo >ran")));
  CHECK(refused.status == 125);
  CHECK_THAT(refused.err, has_text("seccomp filter"));
  CHECK_FALSE(scratch.exists("ran"));
}

TEST_CASE("a container's root that becomes another user gets nothing past the rules", "[root]") {
  const Scratch scratch;
  scratch.write("secret", "");
  const Words become = call("setresuid", kOrdinaryUser, kOrdinaryUser, kOrdinaryUser);
  const Words read = call("openat", AT_FDCWD, "secret", O_RDONLY);
  REQUIRE(scratch.run(container() + tracee(become + read)).out == "OK\nOK\n");

  const Finished run =
      scratch.run(container() + scratch.confined(all_but("secret"), tracee(become + read)));
  CHECK(run.out == "OK\nEPERM\n");
  CHECK_THAT(run.err, has_text("CAP_SYS_PTRACE"));
}

}  // namespace
}  // namespace aca::test
