#include "aca/policy/review.h"
#include "trial.h"

using namespace aca;
using namespace aca::test;

namespace {

std::string warnings_about(const PolicyOptions& options) {
  std::string all;
  for (const std::string& warning : review_policy(options).warnings) {
    all += warning + '\n';
  }
  return all;
}

std::string warnings_with_unmatched(const std::string& text, const std::string& type = "file") {
  return warnings_about({.statements = {text + rule(type, "unmatched", "!all")}});
}

}  // namespace

TEST_CASE("a rule is reported as hidden only when an earlier one matches all that it does") {
  struct Case {
    std::string type, wide, narrow;
  };
  for (const auto& [type, wide, narrow] : std::vector<Case>{
           {"file", "/d/", "/d/*"},
           {"file", "/d/*", "/d/e/*.c"},
           {"file", "*.c", "/d/**/x?.c"},
           {"file", "/d/[a-z]", "/d/[ab]"},
           {"file", "/", "*/.env"},
           {"env", "AWS_*", "AWS_*_KEY"},
           {"net", "10.0.0.0/8", "10.1.0.0/16:80"},
           {"net", "*:1-99", "[::1]:80"},
           {"net", "unix:/run/", "unix:/run/x"},
       }) {
    CAPTURE(wide, narrow);
    CHECK_THAT(warnings_with_unmatched(rule(type, wide, "all") + rule(type, narrow, "!all"), type),
               has_text("warning: this rule is hidden by the one at --rule:1"));
    CHECK(warnings_with_unmatched(rule(type, narrow, "!all") + rule(type, wide, "all"), type)
              .empty());
  }
}

TEST_CASE("pitfalls get a warning, and their remedies none") {
  CHECK_THAT(warnings_about({.statements = {rule("/d/", "all")}}),
             has_text("1:1: warning: no 'unmatched'"));
  CHECK_THAT(warnings_about({.statements = {"# nothing"}}), has_text("there are no rules"));
  CHECK_THAT(warnings_with_unmatched(rule("/d/", "all|!exec")), has_text("static programs"));
  CHECK(warnings_with_unmatched(rule("/d/", "all|!exec|!execstatic")).empty());
  CHECK_THAT(warnings_with_unmatched(rule("/d", "read|disable")),
             has_text("'disable' has no effect"));
  CHECK_THAT(warnings_with_unmatched(rule("/d ", "!all")), has_text("the space at the edge"));
  CHECK_THAT(warnings_with_unmatched("spare = 1;"), has_text("'spare' is set but never used"));
  CHECK_THAT(warnings_with_unmatched(rule("/proc/mounts", "read")),
             has_text("goes through a symlink"));

  const Scratch scratch;
  CHECK_THAT(warnings_with_unmatched(rule(scratch.symlink("/etc", "link") + "/*", "read")),
             has_text("could have been planted"));
  const std::string listing = "include 'secrets';" + rule("/d/", "read");
  CHECK_THAT(warnings_about({.policies = {scratch.policy_file(listing)}}),
             has_text("allows everything else"));
  CHECK(warnings_with_unmatched(listing).empty());
}

TEST_CASE("the shipped policies give no warning") {
  for (const char* name :
       {"audit", "ci", "loopback", "no-network", "secrets", "shell", "strict", "workspace"}) {
    CHECK(warnings_about({.policies = {name}}).empty());
  }
  CHECK(warnings_with_unmatched("include 'base';").empty());
}
