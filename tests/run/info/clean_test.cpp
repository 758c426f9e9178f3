#include <sched.h>
#include <sys/mount.h>

#include "marked.h"
#include "support/peers.h"

namespace aca::test {
namespace {

struct Job : Marked {
  Job() { policy += "aca('net', 'unmatched', 'connect|clean');\n"; }

  std::string connecting() const { return "tracee socket tcp connect " + server.address() + "\n"; }

  Peer server{SOCK_STREAM, "127.0.0.1:0"};
};

TEST_CASE("a connection works until any process has read a secret") {
  const Job job;
  const Words options = GENERATE(Words{}, Words{"--no-accel"});
  const Finished finished =
      job.sh("cat plain\n" + job.connecting() + "cat .env\n" + job.connecting(), options);
  CHECK(finished.out == "text\nOK\ntoken\nEACCES\n");
  CHECK_THAT(finished.err, has_text("only until a process of the run carries a mark"));
  CHECK(job.server.arrivals() == 1);
}

TEST_CASE("no other name for a secret keeps the run clean") {
  for (const char* reading : {"mv .env moved; cat moved", "ln .env linked; cat linked",
                              "ln -s .env pointer; cat pointer", "cat /proc/self/cwd/.env"}) {
    CAPTURE(reading);
    const Job job;
    CHECK(job.sh(reading + std::string("\n") + job.connecting()).out == "token\nEACCES\n");
  }
  const Job job;
  const std::string mounting = "tracee call unshare " + word(CLONE_NEWUSER | CLONE_NEWNS) +
                               " call mount .env plain 0 " + word(int{MS_BIND}) + " 0\n";
  SKIP_UNLESS(job.run(shell(mounting)).out == "OK\nOK\n", "no user namespaces");
  CHECK(job.sh(mounting + job.connecting()).out == "OK\nOK\nEACCES\n");
}

TEST_CASE("stored marks end a clean run with no info rule, and a denied read does not") {
  Job job;
  job.store("plain", "1;old");
  job.policy = "aca('net', 'unmatched', 'connect|clean');" + all_but("hr/");
  job.store("hr/list", "1;old");
  CHECK(job.sh("cat hr/list\n" + job.connecting() + "cat plain\n" + job.connecting()).out ==
        "OK\ntext\nEACCES\n");
}

TEST_CASE("a file rule can need a clean run, and the read that ends it succeeds") {
  Marked tree;
  tree.make_directory("public/old");
  tree.write("public/page", "");
  tree.policy += file_rule(".env", "read|clean") + all_but("public/", "all|clean");
  const auto opening = [](const char* name, int flags) {
    return call("openat", AT_FDCWD, name, flags);
  };
  const Words laundering = call("linkat", AT_FDCWD, "public/page", AT_FDCWD, "twin", 0) +
                           call("renameat2", AT_FDCWD, "public/old", AT_FDCWD, "old", 0);
  const Words calls = laundering + opening("public/page", O_WRONLY) + call("close", "@2") +
                      opening(".env", O_RDONLY) + opening("public/page", O_WRONLY) +
                      opening("plain", O_WRONLY);
  for (const Words& options : {Words{}, Words{"--no-accel"}}) {
    CHECK(tree.acarun(tree.policy, tracee(calls), options).out ==
          "EACCES\nEXDEV\nOK\nOK\nOK\nEACCES\nOK\n");
  }
}

TEST_CASE("no datagram that was judged before the read carries the secret") {
  const Marked tree;
  const auto under = [&](const std::string& permissions) {
    const std::string policy = tree.policy + net_rule("unmatched", permissions);
    return tree.acarun(policy, tracee({"race-read", ".env"})).out;
  };
  CHECK_THAT(under("bind|connect"), has_text("OK\n") && has_text("token\n"));
  CHECK(under("bind|connect|clean") == "EACCES\n");
}

}  // namespace
}  // namespace aca::test
