#include <sys/mman.h>

#include <fmt/core.h>

#include "steered.h"

namespace aca::test {
namespace {

struct FlaggedAct {
  std::string flag;
  std::string file;
  Words calls;
};

Words on_open_file(const std::string& name, const auto&... arguments) {
  return call("openat", AT_FDCWD, "file", O_RDWR) + call("openat", AT_FDCWD, "other", O_RDWR) +
         call(name, arguments...);
}

// The kernel rejects the mount calls whatever the caller may do.
std::vector<FlaggedAct> flagged_acts() {
  return {
      {"chmod", "file", call("fchmodat", AT_FDCWD, "file", 0644)},
      {"chown", "file", call("fchownat", AT_FDCWD, "file", -1, -1, 0)},
      {"execve", "tool", call("execve", "tool", "words:tool,call,getpid,0", 0)},
      {"fchmod", "file", on_open_file("fchmod", "@0", 0644)},
      {"fchown", "file", on_open_file("fchown", "@0", -1, -1)},
      {"fchown", "file", on_open_file("fchownat", "@0", "", -1, -1, AT_EMPTY_PATH)},
      {"link", "file", call("linkat", AT_FDCWD, "file", AT_FDCWD, "second", 0)},
      {"mkdir", "folder", call("mkdirat", AT_FDCWD, "folder/new", 0755)},
      {"mount", "folder", call("mount", "none", "folder", "no-such-type", 0, 0)},
      {"open", "file", call("openat2", AT_FDCWD, "file", "words:0,0,0", 24)},
      {"read", "file", on_open_file("read", "@0", "buffer:1", 1)},
      {"read", "file", on_open_file("pread64", "@0", "buffer:1", 1, 0)},
      {"read", "file", on_open_file("preadv2", "@0", "words:buffer:1,1", 1, 0, 0, 0)},
      {"read", "file", on_open_file("sendfile", "@1", "@0", 0, 1)},
      {"read", "file", on_open_file("copy_file_range", "@0", 0, "@1", 0, 1, 0)},
      {"read", "file", on_open_file("mmap", 0, 1, PROT_READ, MAP_PRIVATE, "@0", 0)},
      {"rename", "moved", call("renameat2", AT_FDCWD, "moved", AT_FDCWD, "there", 0)},
      {"rmdir", "empty", call("unlinkat", AT_FDCWD, "empty", AT_REMOVEDIR)},
      {"symlink", "folder", call("symlinkat", "anything", AT_FDCWD, "folder/link")},
      {"umount", "folder", call("umount2", "folder", 0x7000)},
      {"unlink", "doomed", call("unlinkat", AT_FDCWD, "doomed", 0)},
      {"write", "file", on_open_file("write", "@0", "x", 1)},
      {"write", "file", on_open_file("writev", "@0", "words:x,1", 1)},
      {"write", "file", on_open_file("sendfile", "@0", "@1", 0, 1)},
      {"write", "file", on_open_file("mmap", 0, 1, PROT_READ | PROT_WRITE, MAP_SHARED, "@0", 0)},
  };
}

void lay_out_flagged_files(const Scratch& scratch) {
  for (const char* name : {"file", "other", "moved", "doomed"}) {
    scratch.write(name, "text\n");
  }
  scratch.make_directory("folder");
  scratch.make_directory("empty");
  scratch.copy(program("tracee"), "tool");
}

TEST_CASE("each call can be blocked and trailed") {
  const Scratch scratch;
  lay_out_flagged_files(scratch);
  Steered sandbox(scratch);
  std::string expected;
  for (const FlaggedAct& act : flagged_acts()) {
    CAPTURE(act.flag, act.calls);
    sandbox.actl({"--add", act.file, "--flags", act.flag + "=1,1"});
    CHECK(sandbox.result_of(act.calls) == "EPERM");
    sandbox.actl({"--setflags", act.file, "--flags", act.flag + "=0,1"});
    const std::string result = sandbox.result_of(act.calls);
    CHECK((result == "OK" || act.flag.ends_with("mount")));
    sandbox.actl({"--reset"});
    expected += fmt::format("{0} deny, {0} allow, ", act.flag);
  }
  sandbox.end();
  std::string recorded;
  for (const Row& row : scratch.events("rule = 'actl'")) {
    recorded += fmt::format("{} {}, ", row.at("op"), row.at("verdict"));
  }
  CHECK(recorded == expected);
}

TEST_CASE("call rules in a policy block the same calls") {
  const Scratch scratch;
  lay_out_flagged_files(scratch);
  for (const FlaggedAct& act : flagged_acts()) {
    const std::string policy =
        fmt::format(R"(aca("call", "{}", "{}=1,1", "mark");)", scratch.path(act.file), act.flag);
    CAPTURE(policy, act.calls);
    CHECK(scratch.acarun(policy, tracee(act.calls)).out.ends_with("EPERM\n"));
  }
  CHECK(scratch.events("tag = 'mark' AND verdict = 'deny'").size() == flagged_acts().size());
}

TEST_CASE("an entry follows its inode, until it is deleted") {
  const Scratch scratch;
  scratch.write("tool", "#!/bin/sh\necho ran\n", 0755);
  Steered sandbox(scratch);
  sandbox.actl({"--add", "tool", "--flags", "open=0,1 read=0,1 execve=1,1"});
  CHECK(has(sandbox.inside("./tool"), "not permitted"));
  CHECK(has(sandbox.inside("mv tool moved; ./moved"), "not permitted"));
  CHECK(has(sandbox.inside("ln moved linked; ./linked"), "not permitted"));
  CHECK(sandbox.inside("cp moved copy; ./copy") == "ran\n");
  CHECK(has(sandbox.actl({"--status"}), "no longer under this name"));
  sandbox.actl({"--delete", "linked"});
  CHECK(sandbox.inside("./moved") == "ran\n");
  sandbox.end();
  CHECK_FALSE(scratch.events("op = 'open' AND path LIKE '%/moved'").empty());
  CHECK_FALSE(scratch.events("op = 'read' AND path LIKE '%/moved'").empty());
}

TEST_CASE("read and write flags hold for descriptors that are open already") {
  const Scratch scratch;
  scratch.write("file", "one\ntwo\n");
  Steered sandbox(scratch);
  sandbox.inside("exec 3<file 4>>file");
  sandbox.actl({"--add", "file", "--flags", "read=1,0 write=1,0"});
  CHECK(has(sandbox.inside("read -r line <&3"), "not permitted"));
  CHECK(has(sandbox.inside("echo three >&4"), "not permitted"));
  sandbox.actl({"--reset"});
  CHECK(sandbox.inside("read -r line <&3; echo $line; echo four >&4") == "one\n");
  CHECK(scratch.read("file") == "one\ntwo\nfour\n");
}

TEST_CASE("reads and writes make no stop while no flag needs them") {
  const Scratch scratch;
  scratch.write("file", "");
  Steered sandbox(scratch);
  constexpr long kCalls = 300;
  Words calls = call("openat", AT_FDCWD, "/dev/zero", O_RDWR);
  for (long count = 0; count < kCalls; ++count) {
    calls = calls + call("read", "@0", "buffer:1", 1) + call("write", "@0", "x", 1);
  }
  calls = calls + call("execve", program("tracee"), "words:tracee,cat,/proc/self/status,0", 0);
  const auto count_stops = [&] {
    const std::string status = sandbox.run_tracee(calls);
    constexpr std::string_view kLabel = "\nvoluntary_ctxt_switches:";
    return std::stol(status.substr(status.find(kLabel) + kLabel.size()));
  };
  CHECK(count_stops() < kCalls);
  sandbox.actl({"--add", "file", "--flags", "read=0,1"});
  CHECK(count_stops() > 2 * kCalls);
  sandbox.actl({"--delete", "file"});
  CHECK(count_stops() < kCalls);
}

TEST_CASE("a block on read or write survives a thread that swaps the descriptor") {
  const std::string direction = GENERATE("read", "write");
  const Scratch scratch;
  scratch.write("open-file", "o");
  scratch.write("flagged", "F");
  const auto race = [&](int tries) {
    return fmt::format("{} swap-transfers {} {}", program("tracee"), direction, tries);
  };
  Steered sandbox(scratch);
  CHECK(sandbox.inside(race(100'000'000)) == "reached\n");
  sandbox.actl({"--add", "flagged", "--flags", direction + "=1,0"});
  CHECK(sandbox.inside(race(scaled(1000))) == "never\n");
  CHECK(sandbox.inside(program("tracee") + " close-under-read") == "OK\n");

  const std::string rule =
      fmt::format(R"(aca("call", "{}", "{}=1,0");)", scratch.path("flagged"), direction);
  CHECK(scratch.acarun(rule, shell(race(scaled(1000)))).out == "never\n");
}

TEST_CASE("the wildcard trails every file, and blocks none") {
  const Scratch scratch;
  scratch.write("a", "");
  Steered sandbox(scratch);
  CHECK(sandbox.attempt({"--wildcardset", "--flags", "rename=1,1"}).status == 1);
  sandbox.actl({"--wildcardset", "--flags", "rename=0,1"});
  CHECK(sandbox.actl({"--wildcardget"}) == "0x00200000 00000000001000000000000000000000\n");
  sandbox.inside("mv a b");
  sandbox.actl({"--reset"});
  sandbox.inside("mv b c");
  sandbox.end();
  const std::vector<Row> renames = scratch.events("op = 'rename'");
  REQUIRE(renames.size() == 1);
  CHECK(renames[0].at("path2") == scratch.path("b"));
}

TEST_CASE("a mistake in a call rule is reported with its place", "[host]") {
  const auto [rule, cause] = GENERATE(table<std::string, std::string>({
      {R"(aca("call", "*", "open=1,0");)", "not block"},
      {R"(aca("call", "/", "opne=1,0");)", "open"},
      {R"(aca("call", "/no/such/file", "open=1,0");)", "exists"},
  }));
  const Finished run = Scratch().acarun(rule, shell("true"));
  CHECK(run.status == 125);
  CHECK(has(run.err, ".aca:1:"));
  CHECK(has(run.err, cause));
}

}  // namespace
}  // namespace aca::test
