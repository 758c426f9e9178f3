#include <sys/mman.h>
#include <sys/socket.h>

#include "marked.h"
#include "support/lanes.h"

namespace aca::test {
namespace {

constexpr const char* kCredentials = "1;credentials";

Words opens(const std::string& name, int flags = O_RDONLY) {
  return call("openat", AT_FDCWD, name, flags, 0644);
}

TEST_CASE("marks follow a pipeline into a file, and from there into a later run", "[host]") {
  Marked tree;
  const Words options = GENERATE(Words{}, Words{"--no-accel"});
  CHECK(tree.sh("cat .env | base64 >out", options).status == 0);
  CHECK(tree.sh("cat plain | base64 >other", options).status == 0);
  CHECK(tree.read("out") == "dG9rZW4K\n");
  CHECK(tree.stored("out") == kCredentials);
  CHECK(tree.stored("other") == "none");

  tree.policy = "aca('info', cwd + '/hr/', 'hr');";
  CHECK(tree.sh("cat out hr/list | cat | cat >later", options).status == 0);
  CHECK(tree.stored("later") == "1;credentials,hr");
}

TEST_CASE("file rules that Landlock could enforce do not hide a read from the marks") {
  Marked tree;
  tree.policy += system_trees() + file_rule("", "all") + "aca('file', 'unmatched', '!all');";
  tree.sh("cat .env >out", {"-q"});
  CHECK(tree.stored("out") == kCredentials);
}

TEST_CASE("a child starts with its parent's marks, and gives none back") {
  const Marked tree;
  tree.sh("cat .env >/dev/null; echo >after-child; read x <.env; (echo >by-child); echo >>plain");
  CHECK(tree.stored("after-child") == "none");
  CHECK(tree.stored("by-child") == kCredentials);
  CHECK(tree.stored("plain") == kCredentials);
}

TEST_CASE("every rule that matches adds its marks, by a link's name too, and so does running") {
  Marked tree;
  tree.write("hr/.env", "");
  tree.symlink("../plain", "linked/.env");
  tree.write("hr/script", "#!/bin/sh\n", 0755);
  tree.sh("cat hr/.env >both; cat linked/.env >by-link; hr/script >ran; cat hr/missing >nothing");
  CHECK(tree.stored("both") == "1;credentials,hr");
  CHECK(tree.stored("by-link") == kCredentials);
  CHECK(tree.stored("ran") == "1;hr");
  CHECK(tree.stored("nothing") == "none");
}

TEST_CASE("to hold a descriptor is to use it") {
  const Marked tree;
  SECTION("that was opened before the mark came") {
    tree.acarun(tree.policy,
                tracee(opens("closed", O_WRONLY | O_CREAT) + call("close", "@0") +
                       opens("held", O_WRONLY | O_CREAT) + opens("plain") + opens(".env")));
    CHECK(tree.stored("held") == kCredentials);
    CHECK(tree.stored("closed") == "none");
    CHECK(tree.stored("plain") == "none");
  }
  SECTION("to a file that another process marks") {
    tree.sh("exec 3<plain 4>out; cp .env plain 3<&- 4>&-");
    CHECK(tree.stored("out") == kCredentials);
  }
  SECTION("that the command has from the start") {
    tree.run(shell("exec \"$@\" <.env >out") + Words{"sh"} + tree.confined(tree.policy, {"cat"}));
    CHECK(tree.read("out") == "token\n");
    CHECK(tree.stored("out") == kCredentials);
  }
  SECTION("or a shared mapping") {
    tree.acarun(tree.policy,
                tracee(opens("plain", O_RDWR) +
                       call("mmap", 0, 4096, PROT_READ | PROT_WRITE, MAP_SHARED, "@0", 0) +
                       call("close", "@0") + opens(".env")));
    CHECK(tree.stored("plain") == kCredentials);
  }
}

TEST_CASE("marks cross a FIFO, whichever end is opened first") {
  for (const char* script :
       {"cat fifo >out & cp .env fifo; wait", "cp .env fifo & cat fifo >out; wait",
        "sh -c 'exec cat .env >fifo' & sleep 0.05; cp fifo out; wait"}) {
    CAPTURE(script);
    const Marked tree;
    CHECK(tree.sh(std::string("mkfifo fifo; ") + script).status == 0);
    CHECK(tree.read("out") == "token\n");
    CHECK(tree.stored("out") == kCredentials);
  }
}

TEST_CASE("marks cross a pair of sockets", "[host]") {
  SKIP_UNLESS(find_tool("python3"), "no python3");
  const Marked tree;
  tree.acarun(tree.policy, {"python3", "-S", "-c",
                            "import _socket, os\n"
                            "ours, theirs = _socket.socketpair()\n"
                            "if os.fork() == 0:\n"
                            "  ours.close(); theirs.send(open('.env', 'rb').read()); os._exit(0)\n"
                            "theirs.close(); data = ours.recv(99); open('out', 'wb').write(data)"});
  CHECK(tree.read("out") == "token\n");
  CHECK(tree.stored("out") == kCredentials);
}

TEST_CASE("to look into a process is to read from it") {
  const Marked tree;
  tree.sh(
      "mkfifo go; sh -c 'exec 3>go; read x <.env; exec sleep 60 3>&-' & \n"
      "cat go; cat /proc/$!/cmdline >seen; cat /proc/$$/cmdline >own; kill $!\n");
  CHECK(tree.stored("seen") == kCredentials);
  CHECK(tree.stored("own") == "none");
}

TEST_CASE("a file takes its rule's marks along to a new name") {
  const Marked tree;
  CHECK(tree.sh("ln .env linked; mv hr/list moved; mv plain renamed").status == 0);
  CHECK(tree.stored("linked") == kCredentials);
  CHECK(tree.stored("moved") == "1;hr");
  CHECK(tree.stored("renamed") == "none");

  tree.write("hr/deep/file", "");
  tree.write("project/.env", "");
  const auto renaming = [](const char* from, const char* to) {
    return call("renameat2", AT_FDCWD, from, AT_FDCWD, to, 0);
  };
  CHECK(tree.acarun(tree.policy, tracee(renaming("hr/deep", "out") + renaming("project", "new")))
            .out == "EXDEV\nOK\n");
  CHECK(tree.sh("mv hr/deep out").status == 0);
  CHECK(tree.stored("out/file") == "1;hr");
}

TEST_CASE("a new file does not inherit the marks of one that had its number") {
  const Marked tree;
  tree.sh("cp .env first; rm first; echo >second; cp second third");
  CHECK(tree.stored("third") == "none");
}

TEST_CASE("stored marks that cannot be understood count as a mark, and stay") {
  const Marked tree;
  tree.store("plain", "9;future");
  CHECK_THAT(tree.sh("cp plain out; cat .env >>plain").err, has_text("only for this run"));
  CHECK(tree.stored("out") == "1;unknown");
  CHECK(tree.stored("plain") == "9;future");
}

TEST_CASE("where no marks can be stored, they last for the run", "[host]") {
  SKIP_UNLESS(find_tool("unshare"), "no unshare");
  const Marked tree;
  tree.make_directory("ram");
  const Finished finished =
      tree.run(Words{"unshare", "-rm", "sh", "-c",
                     "mount -t ramfs none ram && echo mounted && \"$@\"", "sh"} +
               tree.confined(tree.policy, shell("cp .env ram/copy && cp ram/copy out")));
  SKIP_UNLESS(finished.out == "mounted\n", "no user namespaces");
  CHECK_THAT(finished.err, has_text("ram/copy has its marks only for this run"));
  CHECK(tree.stored("out") == kCredentials);
}

TEST_CASE("records carry the marks, and the summary tells where each went") {
  Marked tree;
  tree.sh("cp .env one; cp hr/list two; cp plain three");
  const std::string summary = tree.run({program("acalog"), "summary", "-f", tree.log()}).out;
  CHECK_THAT(summary, has_text("credentials  " + tree.path("one")) &&
                          has_text("hr           " + tree.path("two")) &&
                          !has_text(tree.path("three")));
  CHECK(tree.events("event IS NOT NULL").empty());

  tree.policy += "aca('audit', 'inf_set_file', 'log=1');" + all_but("one", "all|log=1");
  tree.sh("cp one four");
  CHECK(tree.events("op = 'read'").at(0).at("info") == "credentials");
  const auto events = tree.events("event = 'AUD_AET_INF_SET_FILE'");
  REQUIRE(events.size() == 1);
  CHECK(events[0].at("path") == tree.path("four"));
  CHECK(events[0].at("info") == "credentials");
}

TEST_CASE("acapolicy shows, sets and explains marks") {
  const Marked tree;
  const auto ask = [&](const Words& words) {
    return tree.run(Words{program("acapolicy")} + words);
  };
  CHECK(ask({"label", "--marks", "plain", "keys, audit"}).status == 0);
  tree.sh("cp plain out");
  CHECK(ask({"label", "--marks", "out"}).out == "audit,keys\n");
  CHECK(ask({"label", "--marks", "--remove", "out"}).status == 0);
  CHECK(tree.stored("out") == "none");
  CHECK_THAT(ask({"explain", "-r", tree.policy, "read", ".env"}).out,
             has_text("the marks credentials"));
}

}  // namespace
}  // namespace aca::test
