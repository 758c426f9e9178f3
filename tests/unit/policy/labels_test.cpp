#include <random>

#include "trial.h"

namespace aca::test {
namespace {

constexpr const char* kFourLevels = "l0,l1,l2,l3";

// The model: a level's number, and a bit for each category.
struct Point {
  unsigned level;
  unsigned bits;

  std::string text() const {
    std::string text = "l" + std::to_string(level);
    for (unsigned bit = 0; bit < 4; ++bit) {
      if ((bits >> bit & 1) != 0) {
        text += (text.size() == 2 ? ":c" : ",c") + std::to_string(bit);
      }
    }
    return text;
  }
  Label label() const { return Levels(kFourLevels).parse(text()); }
  bool is_above(const Point& other) const {
    return level >= other.level && (other.bits & ~bits) == 0;
  }
};

Point random_point(std::mt19937& random) {
  return {static_cast<unsigned>(random() % 4), static_cast<unsigned>(random() % 16)};
}

std::string with_levels(const std::string& rules) {
  return "levels = '" + std::string(kFourLevels) + "';\n" + rules;
}

TEST_CASE("labels are a lattice, ordered by level and by categories") {
  std::mt19937 random(1);
  for (int round = 0; round < 1000; ++round) {
    const Point a = random_point(random);
    const Point b = random_point(random);
    const Label other = random_point(random).label();
    CAPTURE(a.text(), b.text(), other.text());
    REQUIRE(a.label().text() == a.text());
    REQUIRE(a.label().dominates(b.label()) == a.is_above(b));

    const Label upper = upper_bound_of(a.label(), b.label());
    const Label lower = lower_bound_of(a.label(), b.label());
    REQUIRE(upper.text() == Point{std::max(a.level, b.level), a.bits | b.bits}.text());
    REQUIRE(lower.text() == Point{std::min(a.level, b.level), a.bits & b.bits}.text());
    REQUIRE(other.dominates(upper) == (other.dominates(a.label()) && other.dominates(b.label())));
    REQUIRE(lower.dominates(other) == (a.label().dominates(other) && b.label().dominates(other)));
  }
}

TEST_CASE("a file is read, written and moved just as the order says") {
  const TemporaryFolder scratch;
  const auto real = [&](const std::string& name) {
    const std::string path = scratch.path() + name;
    ::mkdir(path.c_str(), 0755);
    return Object{.path = path, .info = *stat_at(AT_FDCWD, path)};
  };
  const Object one = real("/one");
  const Object two = real("/two");
  const Object deep = real("/one/deep");
  std::mt19937 random(2);
  for (int round = 0; round < 200; ++round) {
    const Point process = random_point(random);
    const Point first = random_point(random);
    const Point second = round % 4 == 0 ? first : random_point(random);
    CAPTURE(process.text(), first.text(), second.text());
    Trial trial(with_levels(rule("mac", deep.path + "/", first.text()) +
                            rule("mac", two.path + "/deep/", second.text())));
    REQUIRE(allowed(trial.judge(Operation::Rename, one, two)) == (first.text() == second.text()));
    trial.subject.current.label = process.label();
    REQUIRE(allowed(trial.judge(Operation::Read, deep)) == process.is_above(first));
    REQUIRE(allowed(trial.judge(Operation::Chmod, deep)) == first.is_above(process));
  }
}

TEST_CASE("a fault in levels or in a label is told with its place") {
  const auto error_in = [](const std::string& label) {
    return load_error(with_levels(rule("mac", "/a", label)));
  };
  CHECK(error_in(" l1 : b , a | log=1") == "loaded");
  CHECK_THAT(error_in("l9"), has_text("--rule:2:") && has_text("unknown level 'l9'"));
  CHECK_THAT(error_in("l1:"), has_text("a category is missing"));
  CHECK_THAT(error_in("l1:a:b"), has_text("'a:b' is no category"));
  CHECK_THAT(error_in("l1|read"), has_text("expected log=N"));
  CHECK_THAT(load_error(rule("mac", "/a", "top")), has_text("mac rules need the levels"));
  CHECK_THAT(load_error("levels = 'a,b,a';"), has_text("--rule:1:") && has_text("twice"));
  CHECK_THAT(load_error("levels = 'a,any';"), has_text("'any' is no level"));
  CHECK_THAT(load_error("levels = '';"), has_text("a level is missing"));
}

TEST_CASE("all layers have the same levels") {
  const Scratch scratch;
  const auto error_with = [&](const std::string& second) {
    return load_error(PolicyOptions{
        .policies = {scratch.policy_file("levels = 'a,b';"), scratch.policy_file(second)}});
  };
  CHECK(error_with(rule("mac", "/x", "b")) == "loaded");
  CHECK_THAT(error_with("levels = 'b,a';"), has_text("an earlier policy has other levels"));
}

TEST_CASE("a fault in marks or in the word clean is told") {
  CHECK_THAT(load_error(rule("info", "/a", "one,,two")), has_text("a mark is missing"));
  CHECK_THAT(load_error(rule("info", "/a", "one|two")), has_text("'one|two' is no mark"));
  CHECK_THAT(load_error(rule("info", "unmatched", "one")), has_text("no 'unmatched'"));
  CHECK_THAT(load_error(rule("/a", "all|!clean")), has_text("takes no '!'"));
  CHECK_THAT(load_error(rule("/a", "all|claen")), has_text("'clean'"));
  CHECK_THAT(load_error(rule("env", "A", "clean")), has_text("unknown permission"));
}

TEST_CASE("a policy without labels asks for none of their calls") {
  const OperationSet theirs{Operation::Examine, Operation::SignalProcess, Operation::ReachProcess,
                            Operation::UseIpc};
  const Interest plain =
      Trial(rule("/a", "read") + rule("net", "*:80", "connect")).policy.interest();
  CHECK_FALSE((plain.refusable.intersects(theirs) || plain.has_labels || plain.tracks_marks));
  CHECK(Trial(with_levels("")).policy.interest().refusable.has(Operation::Examine));
}

}  // namespace
}  // namespace aca::test
