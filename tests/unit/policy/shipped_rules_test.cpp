#include <linux/capability.h>

#include "trial.h"

using namespace aca;
using namespace aca::test;

namespace {

Trial shipped(const Words& names, const std::string& home = "/h") {
  return Trial({.policies = names, .definitions = {"cwd=/h/w", "home=" + home, "tmpdir=/t"}});
}

int level_of(const Verdict& verdict) {
  return verdict.findings.at(0).log_level;
}

}  // namespace

TEST_CASE("base lets programs start, and hides no later rule for running them") {
  const Trial alone = shipped({"base"});
  for (const char* path :
       {"/usr/lib/x86_64-linux-gnu/libc.so.6", "/etc/ld.so.cache", "/proc/4242/maps"}) {
    CHECK(alone.reads(path));
    CHECK_FALSE(alone.writes(path));
  }
  CHECK(alone.writes("/dev/null"));
  CHECK_FALSE(alone.reads("/etc/shadow"));
  CHECK_FALSE(allowed(alone.run(file("/usr/bin/id"))));
  CHECK(allowed(
      Trial("include 'base';" + rule("unmatched", "exec")).run(file("/usr/lib/gcc/x/12/cc1"))));
}

TEST_CASE("secrets, ci and shell withhold keys and tokens, and record the attempts") {
  const Trial trial = shipped({GENERATE("secrets", "ci", "shell")});
  for (const char* path :
       {"/h/w/sub/.env", "/h/w/.env.local", "/h/.ssh/id_rsa", "/other/.gnupg",
        "/h/.aws/credentials", "/h/.npmrc", "/h/.cargo/credentials.toml", "/etc/shadow"}) {
    CAPTURE(path);
    CHECK_FALSE(trial.reads(path));
    CHECK(level_of(trial.judge(Operation::Read, file(path))) == 1);
  }
  for (const char* path : {"/h/w/.env.example", "/h/w/.npmrc", "/h/.gitconfig", "/etc/passwd"}) {
    CHECK(trial.reads(path));
  }
  for (const char* name :
       {"GITHUB_TOKEN", "AWS_SECRET_ACCESS_KEY", "PGPASSWORD", "SSH_AUTH_SOCK"}) {
    CHECK_FALSE(trial.policy.passes_variable(name));
  }
  for (const char* name : {"PATH", "PWD", "AWS_REGION", "TOKENIZERS_PARALLELISM"}) {
    CHECK(trial.policy.passes_variable(name));
  }
  CHECK(allowed(trial.judge(Operation::Rename, folder("/h/w/a"), absent("/t/a"))));
  CHECK_FALSE(allowed(trial.judge(Operation::Rename, folder("/h/.config"), absent("/t/a"))));
}

TEST_CASE("the workspace policies write only the workspace and temporary folders") {
  const std::string name = GENERATE("workspace", "strict", "ci", "shell");
  const Trial trial = shipped({name});
  for (const char* path : {"/h/w/f", "/t/f", "/dev/shm/f", "/dev/null", "/dev/pts/1"}) {
    CHECK(trial.writes(path));
  }
  for (const char* path : {"/h/.bashrc", "/h/w2/f", "/etc/passwd", "/usr/bin/id", "/dev/sda"}) {
    CHECK_FALSE(trial.writes(path));
  }
  CHECK(allowed(trial.run(file("/usr/bin/go"), ProgramKind::Static)));
  CHECK(trial.reads("/h/notes") == (name != "strict"));
  CHECK_FALSE(shipped({name}, "/tmp/h").writes("/tmp/h/.bashrc"));
}

TEST_CASE("workspace traps neither reads nor execs, and strict records nothing") {
  const Interest interest = shipped({"workspace"}).policy.interest();
  const OperationSet hot{Operation::Read, Operation::Enter, Operation::Execute};
  CHECK_FALSE(interest.refusable.intersects(hot));
  CHECK_FALSE(interest.recorded.intersects(hot));
  CHECK_FALSE(shipped({"strict"}).policy.interest().recorded.intersects(hot));
}

TEST_CASE("ci has caches, no engine sockets or dangerous capabilities, and records little") {
  const Trial trial = shipped({"ci"});
  CHECK(trial.writes("/h/.cache/pip/x"));
  CHECK(trial.writes("/h/.cargo/registry/x"));
  CHECK(allowed(trial.judge(Operation::Mkdir, absent("/h/.cargo"))));
  CHECK_FALSE(trial.writes("/h/.cargo/bin/cargo"));
  CHECK_FALSE(trial.writes("/h/.gradle/init.d/x"));
  CHECK_FALSE(allowed(trial.judge(Operation::Rename, file("/t/l", S_IFLNK), absent("/h/.npm"))));
  CHECK_FALSE(allowed(trial.judge(Operation::Rename, folder("/t/d"), absent("/h/.cargo"))));
  CHECK_FALSE(allowed(trial.judge(Operation::ReachSocket, file("/t/docker.sock"))));
  CHECK(allowed(trial.judge(Operation::ReachSocket, file("/t/test.sock"))));

  const CapabilityMask held =
      trial.policy.prepare(file("/p"), {}).capability_limit.value().permitted;
  CHECK((held & (1U << CAP_SYS_ADMIN | 1U << CAP_MKNOD | 1U << CAP_CHOWN)) == 1U << CAP_CHOWN);

  CHECK(level_of(trial.run(file("/h/w/p"))) == 2);
  CHECK(level_of(trial.judge(Operation::Write, file("/etc/x"))) == 1);
  CHECK(level_of(trial.judge(Operation::Write, file("/h/w/x"))) == 0);
  CHECK(level_of(trial.judge(Operation::Read, file("/etc/x"))) == 0);
}

TEST_CASE("shell keeps history") {
  const Trial trial = shipped({"shell"});
  CHECK(trial.policy.settings().session_history);
  CHECK(allowed(
      trial.judge(Operation::Rename, file("/h/.zsh_history.new"), file("/h/.zsh_history"))));
}

TEST_CASE("the network policies combine with the others") {
  const std::string name = GENERATE("loopback", "no-network");
  const Trial trial = shipped({"ci", name});
  CHECK(allowed(trial.reach(Operation::Connect, "127.0.0.1:80")) == (name == "loopback"));
  CHECK(allowed(trial.reach(Operation::Bind, "[::1]:0")) == (name == "loopback"));
  CHECK(allowed(trial.reach(Operation::Connect, "unix:/t/s")));
  CHECK_FALSE(allowed(trial.reach(Operation::Send, "192.0.2.1:53")));
  CHECK_FALSE(allowed(trial.reach(Operation::Bind, "0.0.0.0:80")));
  CHECK(trial.writes("/h/w/f"));
  CHECK_FALSE(trial.reads("/h/w/.env"));
}

TEST_CASE("audit refuses nothing and records all") {
  const Interest interest = shipped({"audit"}).policy.interest();
  for (const Operation operation :
       {Operation::Read, Operation::Create, Operation::Unlink, Operation::Rename, Operation::Chmod,
        Operation::Mount, Operation::Execute, Operation::Connect, Operation::Accept}) {
    CHECK(interest.recorded.has(operation));
    CHECK_FALSE(interest.refusable.has(operation));
  }
}
