// No record is lost: not to other runs, not to SIGKILL, and not silently to a full disk.

#include <algorithm>
#include <csignal>
#include <list>

#include "aca/base/files.h"
#include "support/invisible.h"

namespace aca::test {
namespace {

constexpr int kEndless = 1'000'000;

Words touching(const std::string& prefix, int count) {
  return tracee({"touch-many", prefix, word(count)});
}

bool is_intact(const std::string& log) {
  return query(log, "PRAGMA integrity_check").at(0).at("integrity_check") == "ok";
}

// How many of touch-many's files are in the log. They must be its first ones, in order.
long count_recorded(const Scratch& scratch, const std::string& prefix) {
  const std::string start = scratch.path(prefix);
  long count = 0;
  for (const Row& row : scratch.events("op = 'write' AND path GLOB '" + start + "*'")) {
    if (row.at("path") != start + word(count++)) {
      FAIL("record " << count << " is " << row.at("path"));
    }
  }
  return count;
}

std::string sessions_in(const Scratch& scratch) {
  return scratch.run({program("acalog"), "sessions", "-f", scratch.log()}).out;
}

pid_t supervisor_of(pid_t front) {
  for (const pid_t child : children_of(front)) {
    const auto name = read_file("/proc/" + word(child) + "/comm");
    if (name && *name == "aca-supervisor\n") {
      return child;
    }
  }
  throw Error("acarun has no supervisor");
}

TEST_CASE("eight runs write one new log at once") {
  const Scratch scratch;
  const Words options = GENERATE(Words{}, Words{"--log-sync"});
  CAPTURE(options);
  const int files = scaled(options.empty() ? 500 : 40);
  std::list<Process> runs;
  for (int run = 0; run < 8; ++run) {
    // They start together, when their input ends.
    runs.emplace_back(
        shell("read line; exec \"$@\"") + Words{"sh"} +
            scratch.confined(recording_policy(), touching(word(run) + "-", files), options),
        Launch{.directory = scratch.path()});
  }
  for (Process& run : runs) {
    run.close_input();
  }
  for (Process& run : runs) {
    const Finished finished = run.wait();
    CHECK(finished.status == 0);
    CHECK(finished.err == "");
  }
  CHECK(is_intact(scratch.log()));
  CHECK(query(scratch.log(), "SELECT DISTINCT session FROM events").size() == 8);
  for (int run = 0; run < 8; ++run) {
    CHECK(count_recorded(scratch, word(run) + "-") == files);
  }
}

TEST_CASE("SIGKILL leaves the log intact and the session unfinished") {
  const Scratch scratch;
  const bool syncs = GENERATE(false, true);
  const bool hits_supervisor = GENERATE(false, true);
  CAPTURE(syncs, hits_supervisor);
  Process run = scratch.start(scratch.confined(recording_policy(), touching("f", kEndless),
                                               syncs ? Words{"--log-sync"} : Words{}));
  run.await_output("\n20\n");
  REQUIRE(eventually([&] { return count_recorded(scratch, "f") > 0; }));
  const pid_t supervisor = supervisor_of(run.pid());
  REQUIRE(::kill(hits_supervisor ? supervisor : run.pid(), SIGKILL) == 0);
  REQUIRE(eventually([&] { return !is_alive(supervisor); }));
  const Finished finished = run.wait();
  CHECK(finished.status == (hits_supervisor ? 125 : -1));

  CHECK(is_intact(scratch.log()));
  CHECK_THAT(sessions_in(scratch), has_text("unfinished"));
  // When only acarun's first process is killed, the supervisor still writes what it has.
  if (syncs || !hits_supervisor) {
    CHECK(count_recorded(scratch, "f") >= std::ranges::count(finished.out, '\n'));
  }
  CHECK(scratch.acarun(recording_policy(), touching("next", 3)).status == 0);
  CHECK(count_recorded(scratch, "next") == 3);
}

TEST_CASE("records reach the log while the command is idle") {
  const Scratch scratch;
  Process run =
      scratch.start(scratch.confined(recording_policy(), shell(": >f0; echo ready; read line")));
  run.await_output("ready");
  CHECK(eventually([&] { return count_recorded(scratch, "f") == 1; }));
}

// As a full disk does, this makes writes fail once the log has grown a little.
Words with_little_room(const Words& command) {
  return Words{"bash", "-c", "ulimit -f 200; exec \"$@\"", "bash"} + command;
}

// Long names fill it sooner.
std::string long_prefix() {
  return std::string(240, 'f');
}

TEST_CASE("a log that cannot grow stops the command") {
  const Scratch scratch;
  const Words options = GENERATE(Words{}, Words{"--log-sync"});
  CAPTURE(options);
  const Finished finished = scratch.run(with_little_room(
      scratch.confined(recording_policy(), touching(long_prefix(), kEndless), options)));
  CHECK(finished.status == 125);
  CHECK_THAT(finished.err, has_text(scratch.log()) && has_text("File too large") &&
                               has_text("the command was stopped"));
  CHECK(is_intact(scratch.log()));
  if (!options.empty()) {
    CHECK(count_recorded(scratch, long_prefix()) >= std::ranges::count(finished.out, '\n'));
  }
}

TEST_CASE("continue_on_error lets the command outlive its log") {
  const Scratch scratch;
  const std::string policy = "enablesessionhistory(true, true);\n" + recording_policy();
  const Finished finished =
      scratch.run(with_little_room(scratch.confined(policy, touching(long_prefix(), 1000))));
  CHECK(finished.status == 0);
  CHECK(scratch.exists(long_prefix() + "999"));
  CHECK_THAT(finished.err, has_text("going on without a log"));
  CHECK(std::ranges::count(finished.err, '\n') == 1);
  CHECK(is_intact(scratch.log()));
}

TEST_CASE("a full disk stops the command, or keeps it from starting", "[root]") {
  const Scratch scratch;
  scratch.make_directory("disk");
  const auto on_small_disk = [&](const std::string& first, const Words& command) {
    const std::string script =
        "mount -t tmpfs -o size=300k small disk && " + first + "; exec \"$@\"";
    return scratch.run(Words{"unshare", "-m"} + shell(script) + Words{"sh"} + command);
  };
  SKIP_UNLESS(on_small_disk("true || exit", {"true"}).status == 0, "needs a mount namespace");
  const Words run = Words{program("acarun"), "-r", recording_policy(), "-o", "disk/log.db", "--"} +
                    touching(long_prefix(), kEndless);

  const Finished unstarted = on_small_disk("cat /dev/zero >disk/filler 2>/dev/null", run);
  CHECK(unstarted.status == 125);
  CHECK(unstarted.out == "");
  CHECK_THAT(unstarted.err, has_text("disk/log.db") && has_text("No space left on device"));

  const Finished stopped = on_small_disk("true", run);
  CHECK(stopped.status == 125);
  CHECK_THAT(stopped.err, has_text("disk/log.db") && has_text("No space left on device") &&
                              has_text("the command was stopped"));
}

}  // namespace
}  // namespace aca::test
