#include <unistd.h>

#include "records.h"

namespace aca::test {
namespace {

// Only the domain `inner` may read the file `secret`.
class Domains : public Scratch {
 public:
  Domains() {
    write("secret", "text\n");
    copy(program("tracee"), "gate");
  }

  Finished under(const std::string& more, const Words& command, const Words& options = {}) const {
    const std::string policy = "acl read path=\"~/secret\"\ndeny task.domain!=\"inner\"\n" + more;
    return acarun(in_folder(*this, policy), command, options);
  }
};

constexpr const char* kGate = "acl execute path=\"~/gate\"\nallow transition=\"inner\"\n";

TEST_CASE("an exec makes a transition, which children and later programs keep") {
  const Domains scratch;
  CHECK(scratch.under(kGate, tracee({"cat", "secret"})).out == "EPERM\n");
  CHECK(scratch.under(kGate, {"./gate", "in-fork", "in-thread", "cat", "secret"}).out == "text\n");
  CHECK(scratch.under(kGate, Words{"./gate", "exec"} + tracee({"cat", "secret"})).out == "text\n");
}

TEST_CASE("an exec that fails makes no transition") {
  const Domains scratch;
  const Words command = tracee(call("execve", "gate", "words:gate,0", "words:A=1,0") +
                               call("openat", AT_FDCWD, "secret", 0));
  CHECK(scratch.under(kGate + std::string("acl environ\ndeny name=\"A\""), command).out ==
        "EPERM\nEPERM\n");
  scratch.write("gate", "no program", 0755);
  CHECK(scratch.under(kGate, command).out == "ENOEXEC\nEPERM\n");
}

TEST_CASE("an interpreter and a loader are read, in the new domain") {
  const Domains scratch;
  scratch.copy(program("tracee-static"), "interpreter");
  scratch.write("script", "#!" + scratch.path("interpreter") + " echo\n", 0755);
  const std::string policy =
      "acl execute path=\"~/script\"\nallow transition=\"inner\"\nacl read "
      "path=\"~/interpreter\"\n";
  CHECK(scratch.under(policy + "deny task.domain=\"inner\"", {"./script"}).status == 126);
  CHECK(scratch.under(policy + "deny task.domain!=\"inner\"", {"./script"}).out == "./script\n");

  const std::string no_loader = R"(acl read path="/\(\*\)/ld-\*")"
                                "\ndeny";
  CHECK(scratch.under(no_loader, tracee({"exit", "0"})).status == 126);
  CHECK(scratch.under(no_loader, static_tracee({"exit", "0"})).status == 0);
}

TEST_CASE("an automatic transition is made at a file check, and lasts") {
  const Domains scratch;
  const std::string policy =
      "acl auto_domain_transition\nallow task.exe=\"~/gate\" transition=\"inner\"\n";
  CHECK(scratch.under(policy, tracee({"cat", "secret"})).out == "EPERM\n");
  CHECK(scratch.under(policy, {"./gate", "cat", "secret"}).out == "text\n");
  CHECK(scratch.under(policy, Words{"./gate", "exec"} + tracee({"cat", "secret"})).out == "text\n");
}

TEST_CASE("each layer has domains of its own") {
  const Domains scratch;
  const std::string other = scratch.policy_file(in_folder(scratch, kGate));
  CHECK(scratch.under("", {"./gate", "cat", "secret"}, {"-p", other}).out == "EPERM\n");
  CHECK(scratch.under(kGate, {"./gate", "cat", "secret"}, {"-p", other}).out == "text\n");
}

TEST_CASE("a process cannot reach into one of another domain") {
  const Domains scratch;
  const std::string reach = "./gate call process_vm_readv $$ 0 0 0 0 0; :";
  CHECK(scratch.under(kGate, shell(reach)).out == "EPERM\n");
  CHECK(scratch.under("", shell(reach)).out == "OK\n");
}

TEST_CASE("a handler runs in the program's place, and is told all about it") {
  const Domains scratch;
  scratch.write("handler", "#!" + program("tracee") + " echo\n", 0755);
  const Finished run =
      scratch.under("acl execute path=\"~/gate\"\nallow handler=\"~/handler\" transition=\"inner\"",
                    tracee(call("execve", "./gate", "words:name,a b,0", "words:A=1,0")));
  CAPTURE(run);
  CHECK(
      run.out.starts_with(scratch.path("handler") + "\n<kernel>\n" + program("tracee") + "\npid="));
  CHECK(run.out.ends_with(" fsgid=" + word(::getgid()) + "\n./gate\n2\n1\nname\na b\nA=1\n"));
}

TEST_CASE("a handler has no environment, and can start the real program") {
  const Domains scratch;
  scratch.write("handler", "#!/bin/sh\necho \"[${HOME-}]\"\nshift 7\nexec ./gate \"$1\" \"$2\"\n",
                0755);
  const std::string policy =
      "acl execute path=\"~/gate\"\nallow handler=\"~/handler\" transition=\"inner\"\n";
  CHECK(scratch.under(policy, {"./gate", "cat", "secret"}).out == "[]\ntext\n");
  const std::string stricter = policy + "acl execute task.type=execute_handler\ndeny";
  CHECK(scratch.under(stricter, {"./gate", "cat", "secret"}).out == "[]\n");
}

TEST_CASE("the program never runs in the place of a handler that cannot") {
  const Domains scratch;
  scratch.write("handler", "#!" + program("tracee") + " echo\n", 0755);
  scratch.symlink("handler", "link");
  const auto outcome = [&](const std::string& handler, const Words& options = {}) {
    return scratch
        .under("acl execute path=\"~/gate\"\nallow handler=\"" + handler + '"',
               tracee({"exec", "./gate", "echo", "ran"}), options)
        .out;
  };
  CHECK(outcome("~/missing") == "ENOENT\n");
  CHECK(outcome("~/link") == "EINVAL\n");
  CHECK(outcome("handler") == "EINVAL\n");
  CHECK(outcome("~/handler", {"-p", scratch.policy_file(all_but("handler"))}) == "EACCES\n");
}

}  // namespace
}  // namespace aca::test
