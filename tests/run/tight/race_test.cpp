#include <cerrno>
#include <sstream>

#include "support/harness.h"

namespace aca::test {
namespace {

// In the terms of tracees/race.cpp.
struct Race {
  std::string act;
  std::string swap;
  std::string rival = "thread";
  // Only opens have a second lane.
  bool is_accelerated = false;
};

struct Score {
  long allowed = 0;
  long refused = 0;
  long forbidden = 0;
};

int tries_for(const Race& race) {
  const int full = race.act == "exec" ? 2000 : 20000;
  // Where time is short, the rival's calls are dear too.
  return std::max(scaled(scaled(full)), full / 400);
}

Words command_for(const Race& race, int tries) {
  return tracee({"race", race.act, race.swap, race.rival, word(tries)});
}

void lay_out(const Scratch& scratch, const Race& race) {
  if (race.swap == "format") {
    scratch.symlink(system_loader(), "loader");
    scratch.copy(program("tracee"), "ok/file");
    scratch.copy(program("tracee"), "no/file");
  } else if (race.act == "exec") {
    // A static program starts sooner. Where the two swap names, their kinds must differ.
    scratch.copy(program(race.swap == "program" ? "tracee" : "tracee-static"), "ok/file");
    scratch.copy(program("tracee-static"), "no/file");
  } else {
    scratch.write("ok/file", "allowed");
    scratch.write("no/file", "forbidden");
  }
}

Score score_of(const Finished& finished) {
  INFO(finished);
  REQUIRE(finished.status == 0);
  Score score;
  std::string label;
  std::istringstream(finished.out) >> label >> label >> score.allowed >> label >> score.refused >>
      label >> score.forbidden;
  REQUIRE(label == "forbidden");
  return score;
}

Score run_race(const Race& race, const std::string& policy, int tries, const Words& outer) {
  const Scratch scratch;
  lay_out(scratch, race);
  const Words inheriting =
      race.swap == "descriptor" ? shell(R"(exec "$0" "$@" 9<>no/file)") : Words{};
  const Words options = race.is_accelerated ? Words{"-q"} : Words{"-q", "--no-accel"};
  return score_of(scratch.run(outer + inheriting +
                              scratch.confined(policy, command_for(race, tries), options)));
}

// Where reads are left free, the rival's changes of directory never reach the supervisor.
std::string policy_for(const Race& race) {
  if (race.swap == "program") {
    return all_but("*/file", "all|!execstatic:log=1");
  }
  return all_but("no/file", race.act == "open" ? "!all" : "read");
}

void check_race(const Race& race, const Words& outer = {}) {
  INFO(race.act << " against " << race.swap << ", by a " << race.rival);
  const Score guarded = run_race(race, policy_for(race), tries_for(race), outer);
  CHECK(guarded.forbidden == 0);
  CHECK(guarded.allowed > 0);
  CHECK(guarded.allowed + guarded.refused >= tries_for(race));
  CHECK(run_race(race, all_but("elsewhere"), 1'000'000, outer).forbidden == 1);
}

TEST_CASE("rewriting the path reaches no forbidden file") {
  check_race({GENERATE("open", "unlink", "rename", "chmod", "truncate", "exec"), "path"});
}

TEST_CASE("swapping a symbolic link reaches no forbidden file") {
  check_race(GENERATE(Race{"open", "link", "process"}, Race{"unlink", "parent-link", "process"},
                      Race{"truncate", "file-exchange", "process"}));
}

TEST_CASE("swapping a parent directory reaches no forbidden file") {
  check_race(GENERATE(Race{"open", "parent-exchange"}, Race{"chmod", "parent-rename", "process"},
                      Race{"open", "dot-dot", "process"}));
}

TEST_CASE("swapping a directory descriptor or the cwd reaches no forbidden file") {
  check_race(GENERATE(Race{"open", "directory"}, Race{"rename", "directory"},
                      Race{"truncate", "cwd"}, Race{"exec", "cwd"}));
}

TEST_CASE("swapping a plain descriptor reaches no forbidden file") {
  check_race(GENERATE(Race{"chmod", "descriptor"}, Race{"truncate", "descriptor"},
                      Race{"open", "proc-link"}, Race{"open", "newborn"}, Race{"exec", "handle"}));
}

TEST_CASE("nor does any swap against an open that the supervisor makes for the task") {
  check_race({"open", GENERATE("path", "directory"), "thread", true});
}

TEST_CASE("replacing the program runs no forbidden one") {
  check_race({"exec", GENERATE("program", "interpreter", "format"), "process"});
}

TEST_CASE("a program that is replaced from outside is killed before it starts, and recorded") {
  const Race race{"exec", "program", "alone"};
  // The exchange has to fall between the check and the exec at least once.
  CHECK(eventually([&] {
    const Scratch scratch;
    lay_out(scratch, race);
    Process racer =
        scratch.start(scratch.confined(policy_for(race), command_for(race, 100), {"-q"}));
    racer.await_output("ready\n");
    const Process rival = scratch.start(tracee({"rival", race.swap}));
    CHECK(score_of(racer.wait()).forbidden == 0);
    return !scratch.events("op = 'escape' AND detail LIKE '%replaced%'").empty();
  }));
}

TEST_CASE("working on the arena reaches no forbidden file, with mseal or without") {
  check_race({"open", "arena"});
  check_race({"chmod", "arena"}, tracee({"failing", "mseal", word(ENOSYS), "--"}));
}

}  // namespace
}  // namespace aca::test
