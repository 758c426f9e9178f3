#include <random>

#include "support/lanes.h"

namespace aca::test {
namespace {

class Dice {
 public:
  explicit Dice(unsigned seed) : engine_(seed) {}

  template <typename T>
  T pick(std::initializer_list<T> choices) {
    return choices.begin()[engine_() % choices.size()];
  }

 private:
  std::mt19937 engine_;
};

void plant_files(const Scratch& scratch) {
  for (const char* name : {"a/f", "a/c/f", "a/c/.env", "b/f", "b/.env", "d/f", "top"}) {
    scratch.write(name, name);
  }
  scratch.write("a/locked", "", 0);
  scratch.symlink("../b/f", "a/to-b");
  scratch.symlink("../a/c", "b/to-c");
  scratch.symlink("nowhere", "a/dangling");
  scratch.symlink("loop", "b/loop");
}

std::string random_policy(Dice& dice, bool whole_trees) {
  std::string rules = system_trees();
  for (int rule = dice.pick({1, 2, 3}); rule > 0; --rule) {
    rules +=
        whole_trees
            ? file_rule(dice.pick({"a/", "a/c/", "b/", "b/f", "d/", "top", "missing/"}),
                        dice.pick({"read", "read|exec", "read|write", "all|!unlink"}))
            : file_rule(dice.pick({"a/", "a/*", "a/c/", "b/", "*/.env", "*/f", "a/to-b", "top"}),
                        dice.pick({"!all", "!all|log=1", "all|log=2", "read|log=1", "write",
                                   "read|owner|log=2"}));
  }
  return rules +
         file_rule("unmatched", whole_trees ? "!all" : dice.pick({"all|log=1", "all", "!all"}));
}

Words random_calls(Dice& dice) {
  Words calls;
  for (int count = 0; count < 60; ++count) {
    const char* name = dice.pick({"a",
                                  "a/f",
                                  "a/f/",
                                  "a/c",
                                  "a/c/f",
                                  "a/c/.env",
                                  "a/c/../../b/f",
                                  "a/to-b",
                                  "a/dangling",
                                  "a/locked",
                                  "a/moved",
                                  "b",
                                  "b/f",
                                  "b/.env",
                                  "b/to-c/f",
                                  "b/to-c/..",
                                  "b/loop",
                                  "d/f",
                                  "top",
                                  "missing/f",
                                  ".",
                                  "",
                                  "/proc/self/cwd/b/f",
                                  "/dev/null"});
    const int flags = dice.pick({O_RDONLY, O_RDONLY, O_RDONLY, O_CLOEXEC, O_DIRECTORY, O_NOFOLLOW,
                                 O_NONBLOCK, O_NOATIME, O_RDWR, O_PATH});
    calls = calls +
            (dice.pick({0, 0, 0, 0, 0, 0, 0, 1}) == 0
                 ? call("openat", dice.pick({"-100", "-100", "-100", "path:.", "999"}), name, flags)
                 : call("linkat", AT_FDCWD, name, AT_FDCWD, dice.pick({"a/moved", "d/new"}), 0));
  }
  return calls;
}

struct Trial {
  std::string results;
  std::vector<Row> records;
  std::string messages;
};

Trial try_out(const std::string& policy, const Words& calls, const Words& options) {
  const Scratch scratch;
  plant_files(scratch);
  const Finished run = scratch.acarun(policy, static_tracee(calls), options);
  REQUIRE(run.status == 0);
  Trial trial{.results = run.out, .messages = run.err};
  if (scratch.exists(scratch.log())) {
    trial.records = query(scratch.log(), "SELECT call, op, replace(path, '" + scratch.path() +
                                             "', '') AS path, verdict, errno, file IS NULL AS bare "
                                             "FROM events ORDER BY seq");
  }
  return trial;
}

TEST_CASE("every lane gives the results and records of the ptrace lane, under random policies") {
  int left_to_landlock = 0;
  for (int seed = 0; seed < std::max(scaled(60), 10); ++seed) {
    Dice dice(static_cast<unsigned>(seed));
    const std::string policy = random_policy(dice, seed % 2 == 0);
    const Words calls = random_calls(dice);
    CAPTURE(seed, policy);
    const Trial reference = try_out(policy, calls, {"--no-accel"});
    const Trial accelerated = try_out(policy, calls, {});
    CHECK(accelerated.results == reference.results);
    CHECK(accelerated.records == reference.records);
    const auto tells_of_reads = [](const Trial& trial) {
      return trial.messages.find(" read ") != std::string::npos;
    };
    left_to_landlock += tells_of_reads(reference) && !tells_of_reads(accelerated) ? 1 : 0;
  }
  SKIP_UNLESS(has_landlock(), "the kernel has no Landlock of ABI 2");
  CHECK(left_to_landlock > 0);
}

}  // namespace
}  // namespace aca::test
