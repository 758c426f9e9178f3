#include <ctime>

#include "shifts.h"

namespace aca::test {
namespace {

constexpr std::string_view kAllFiles = R"(aca("file", "unmatched", "all");)";

std::string time_rule(const std::string& spec, int year) {
  return R"(aca("time", ")" + spec + R"(", ")" + word(year) + R"(-06-01");)";
}

std::string years(const Scratch& scratch, std::string rules, const std::string& script,
                  const Words& options = {}) {
  return quiet_output(scratch, scratch.confined(rules.append(kAllFiles), shell(script), options));
}

std::string real_year() {
  return Scratch().run({"date", "+%Y"}).out;
}

TEST_CASE("--time needs no policy, and shifts all that the command starts", "[host]") {
  CHECK(quiet_output(Scratch(), shifted("2101-06-01", shell("date +%Y; (sh -c 'date +%Y')"))) ==
        "2101\n2101\n");
}

TEST_CASE("time runs on from one start for all processes", "[host]") {
  const std::string seconds =
      quiet_output(Scratch(), shifted("@1000000000", shell("sleep 1; date +%s")));
  CHECK(std::stol(seconds) > 1'000'000'000);
  CHECK(std::stol(seconds) < 1'000'000'600);
}

TEST_CASE("a child follows its own rule, not its parent's", "[host]") {
  const Scratch scratch;
  CHECK(years(scratch, time_rule("sh", 1999), "date +%Y") == real_year());
  CHECK(years(scratch, time_rule("sh", 1999) + time_rule("date", 2050), "date +%Y") == "2050\n");
}

TEST_CASE("a forked child keeps its program's clock") {
  const Scratch scratch;
  SKIP_UNLESS(find_tool("bash"), "bash is not installed");
  CHECK(years(scratch, time_rule("bash", 1999), R"(bash -c "(printf '%(%Y)T'); :")") == "1999");
}

TEST_CASE("a program's own rule comes before --time") {
  const Scratch scratch;
  scratch.copy(find_tool("date").value(), "own/date");
  CHECK(years(scratch, time_rule(scratch.path("own/"), 1999), "own/date +%Y; date +%Y",
              {"--time", "2050-06-01"}) == "1999\n2050\n");
}

TEST_CASE("a script has its own rule's clock, even through env, or else its interpreter's",
          "[host]") {
  const Scratch scratch;
  SKIP_UNLESS(find_tool("bash"), "bash is not installed");
  const std::string body = "\nprintf '%(%Y)T\\n'\ndate +%Y\n";
  scratch.write("direct", "#!" + *find_tool("bash") + body, 0755);
  scratch.write("by-env", "#!/usr/bin/env bash" + body, 0755);
  const std::string real = real_year();
  CHECK(years(scratch, time_rule("direct", 1999) + time_rule("by-env", 2050),
              "./direct; ./by-env") == "1999\n" + real + "2050\n" + real);
  CHECK(years(scratch, time_rule("bash", 2060), "./direct; ./by-env") ==
        "2060\n" + real + "2060\n" + real);
}

TEST_CASE("--time holds for a process that the policy has freed, and for what it starts") {
  const Scratch scratch;
  scratch.write("secret", "seen\n");
  const std::string rules = file_rule("secret", "!all") + file_rule("*/env", "all|disable");
  const std::string script = "env sh -c 'cat secret; date +%Y; " + program("tracee") +
                             " deadlines calm | grep ^semaphore'";
  CHECK(years(scratch, rules, script, {"--time", "1999-06-01"}) ==
        "seen\n1999\nsemaphore 0 punctual ETIMEDOUT\n");
}

TEST_CASE("a bad time is refused with its cause, and the command does not run", "[host]") {
  const Scratch scratch;
  const auto [when, cause] = GENERATE(table<std::string, std::string>({
      {"01/02/2030", "YYYY-MM-DD"},
      {"3600", "needs a sign"},
      {"2030-02-30", "not a valid time"},
      {"", "not a valid time"},
      {"-100y", "out of range"},
  }));
  const Finished refused = scratch.run(shifted(when, {"touch", "ran"}));
  CHECK(refused.status == 125);
  CHECK_THAT(refused.err, has_text("--time") && has_text(cause));
  CHECK_FALSE(scratch.exists("ran"));
}

TEST_CASE("the example shows each of its clocks", "[host]") {
  CHECK_THAT(quiet_output(Scratch(), {example("shifted-clock")}),
             has_text("\n2038-01-19 03:14:") && has_text("\ndate says 1999\n") &&
                 has_text("\nits copy says " + real_year()));
}

}  // namespace
}  // namespace aca::test
