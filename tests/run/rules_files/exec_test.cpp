#include <sys/xattr.h>

#include <array>

#include "support/harness.h"

namespace aca::test {
namespace {

// What trying to run "./program" prints, with these permissions on it.
std::string run_with(const Scratch& scratch, const std::string& permissions) {
  return scratch
      .acarun(all_but("program", permissions), tracee({"exec", "./program", "echo", "ran"}))
      .out;
}

void check_needs(const Scratch& scratch, const Words& needed) {
  std::string together = "read";
  for (const std::string& permission : needed) {
    CAPTURE(permission);
    CHECK(run_with(scratch, "all|!" + permission) == "EACCES\n");
    together += "|" + permission;
  }
  CHECK(run_with(scratch, together) == "ran\n");
}

TEST_CASE("each kind of program needs its own permissions, and no others") {
  struct Kind {
    std::string source;
    mode_t mode;
    Words needed;
  };
  const Kind kind =
      GENERATE(Kind{"tracee", 0755, {"exec"}}, Kind{"tracee-static", 0755, {"execstatic"}},
               Kind{"tracee-static-pie", 0755, {"execstatic"}},
               Kind{"tracee", 04755, {"execsetuid"}}, Kind{"tracee", 02755, {"execsetuid"}},
               Kind{"tracee-static", 04755, {"execstatic", "execsetuid"}});
  CAPTURE(kind.source, kind.mode);
  const Scratch scratch;
  scratch.copy(program(kind.source), "program", kind.mode);
  check_needs(scratch, kind.needed);
}

TEST_CASE("file capabilities count as setuid", "[root]") {
  const Scratch scratch;
  const std::string file = scratch.copy(program("tracee"), "program");
  // Revision 2, with CAP_CHOWN permitted.
  const std::array<std::uint32_t, 5> capabilities{0x02000000, 1};
  SKIP_UNLESS(::setxattr(file.c_str(), "security.capability", capabilities.data(),
                         sizeof capabilities, 0) == 0,
              "file capabilities cannot be set here");
  check_needs(scratch, {"execsetuid"});
}

TEST_CASE("a program needs no read, and its loader no rule, but its libraries need read") {
  const Scratch scratch;
  const std::string may_run = file_rule("*/tracee", "exec");
  const std::string libraries = file_rule("*/lib*.so*", "read") + file_rule("/etc/ld.so.*", "read");
  CHECK(scratch.acarun(may_run + libraries, tracee({"echo", "ran"})).out == "ran\n");
  const Finished without = scratch.acarun(may_run, tracee({"echo", "ran"}));
  CHECK(without.out.empty());
  CHECK_THAT(without.err, has_text("shared"));
}

TEST_CASE("a script needs exec, and each interpreter what it would need alone") {
  const Scratch scratch;
  scratch.copy(program("tracee-static"), "interpreter");
  scratch.write("middle", "#!./interpreter echo\n", 0755);
  scratch.write("script", "#! ./middle\n", 0755);
  const auto run = [&](const std::string& policy) {
    return scratch.acarun(policy, tracee({"exec", "./script"})).out;
  };
  CHECK(run(all_but("script", "all|!exec")) == "EACCES\n");
  CHECK(run(all_but("middle", "all|!exec")) == "EACCES\n");
  CHECK(run(all_but("interpreter", "all|!execstatic")) == "EACCES\n");
  CHECK(run(file_rule("script", "exec") + all_but("interpreter", "execstatic")) ==
        "./middle\n./script\n");
}

TEST_CASE("a rule on a link's name holds, whatever the link leads to") {
  const Scratch scratch;
  scratch.symlink(program("tracee"), "banned");
  scratch.symlink(program("tracee"), "other");
  CHECK(scratch.acarun(all_but("*/banned"), {"./banned", "echo", "ran"}).status == 126);
  CHECK(scratch.acarun(all_but("*/banned"), {"./other", "echo", "ran"}).out == "ran\n");
}

TEST_CASE("a program that the loader runs directly needs what it would need alone") {
  const Scratch scratch;
  scratch.copy(program("tracee"), "program", GENERATE(0755U, 0644U));
  const Words command = Words{system_loader()} + GENERATE(Words{}, Words{"--argv0", "other"}) +
                        Words{"./program", "echo", "ran"};
  CHECK(scratch.acarun(all_but("program", "read|exec"), command).out == "ran\n");
  const Finished denied = scratch.acarun(all_but("program", "all|!exec"), command);
  CHECK(denied.out.empty());
  CHECK(denied.status == 126);
}

TEST_CASE("so does a static one, and one under a copy of the loader") {
  const Scratch scratch;
  scratch.copy(program("tracee-static-pie"), "static");
  scratch.copy(program("tracee"), "dynamic");
  scratch.copy(system_loader(), "copy");
  const Words direct{system_loader(), "./static", "echo", "ran"};
  CHECK(scratch.acarun(all_but("static", "all|!execstatic"), direct).status == 126);
  // The copy is a static program like any other.
  const Words copied{"./copy", "./dynamic", "echo", "ran"};
  CHECK(scratch.acarun(file_rule("unmatched", "read|exec"), copied).status == 126);
  CHECK(scratch.acarun(file_rule("unmatched", "all"), copied).out == "ran\n");
}

TEST_CASE("running a memfd follows unmatched") {
  const Words command = tracee({"exec-memfd", program("tracee"), "echo", "ran"});
  const std::string every_path = file_rule("/", "all");
  CHECK(Scratch().acarun(every_path + file_rule("unmatched", "read"), command).out == "EACCES\n");
  CHECK(Scratch().acarun(every_path + file_rule("unmatched", "exec"), command).out == "ran\n");
}

struct WithSecret : Scratch {
  WithSecret() {
    write("secret", "content\n");
    copy(program("tracee"), "trusted");
  }
};

const std::string kTrusting =
    file_rule("trusted", "all|disable|log=1") + all_but("secret", "!all|log=1");

TEST_CASE("disable frees that process and its descendants, and no other") {
  const WithSecret scratch;
  const Words command = shell(R"(./trusted cat secret
                                 ./trusted in-fork exec /bin/cat secret
                                 tracee cat secret)");
  CHECK(scratch.acarun(kTrusting, command).out == "content\ncontent\nEACCES\n");
  CHECK(scratch.events("call = 'execve' AND path LIKE '%/trusted'").size() == 2);
  CHECK(scratch.events("path LIKE '%/secret'").size() == 1);
}

TEST_CASE("disable leaves other layers in force, and does not allow the exec itself") {
  const WithSecret scratch;
  const Words command{"./trusted", "cat", "secret"};
  CHECK(scratch.acarun(kTrusting, command, {"-p", scratch.policy_file(all_but("secret"))}).out ==
        "EACCES\n");
  CHECK(scratch.acarun(all_but("trusted", "read|disable"), command).status == 126);
}

TEST_CASE("an exec that fails frees nothing") {
  const WithSecret scratch;
  const Words calls =
      call("execve", "trusted", 1, 1) + call("openat", AT_FDCWD, "secret", O_RDONLY);
  CHECK(scratch.acarun(kTrusting, tracee(calls)).out == "EFAULT\nEACCES\n");
}

TEST_CASE("a static program stays confined, unless the option or the setting says otherwise") {
  const WithSecret scratch;
  const Words command = shell("tracee-static cat secret; tracee cat secret");
  const std::string policy = all_but("secret");
  const std::string setting = "execstatic = 'disable';\n";
  CHECK(scratch.acarun(policy, command).out == "EACCES\nEACCES\n");
  CHECK(scratch.acarun(policy, command, {"--execstatic", "disable"}).out == "content\nEACCES\n");
  CHECK(scratch.acarun(setting + policy, command).out == "content\nEACCES\n");
  CHECK(scratch.acarun(setting + policy, command, {"--execstatic", "confine"}).out ==
        "EACCES\nEACCES\n");
}

TEST_CASE("the loader, though static itself, frees nothing") {
  const Words command = Words{system_loader()} + tracee({"cat", "secret"});
  CHECK(WithSecret().acarun(all_but("secret"), command, {"--execstatic", "disable"}).out ==
        "EACCES\n");
}

}  // namespace
}  // namespace aca::test
