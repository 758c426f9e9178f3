#include <algorithm>
#include <array>
#include <random>

#include "aca/policy/learner.h"
#include "policy/learn/file_rules.h"
#include "policy/learn/names.h"
#include "policy/learn/policy_text.h"
#include "trial.h"

namespace aca::test {
namespace {

using learn::Usage;
using rules::mask_of;

constexpr learn::Use kRead{.needed = mask_of(rules::file::Read)};
constexpr learn::Use kWritten{.needed = mask_of(rules::file::Write)};
constexpr learn::Use kRun{.needed = mask_of(rules::file::Exec)};

learn::Places places() {
  return {"/home/u/project", "/home/u", "/tmp"};
}

Words rules_for(const Usage& usage) {
  const learn::Places known = places();
  Words lines;
  for (const learn::FileRule& rule : learn::generalise(usage, known, 40)) {
    lines.push_back(rule.pattern + ' ' + learn::file_words(rule.allowed));
  }
  return lines;
}

void add_many(Usage& usage, const std::string& stem, int count, const learn::Use& use) {
  for (int number = 0; number < count; ++number) {
    usage.add(stem + std::to_string(number), use);
  }
}

TEST_CASE("made-up names become patterns, and chosen ones stay") {
  const auto pattern = [](std::string_view name, bool is_short_lived, bool is_private) {
    return learn::made_up_pattern(
        name, {is_short_lived, is_private, [](std::string_view digits) { return digits == "77"; }});
  };
  CHECK(pattern("ccAb3xZq.s", true, true) == "cc??????.*");
  CHECK(pattern("tmp.Ab3xZq91Lm", true, true) == "tmp.??????????");
  CHECK(pattern("tmpabc_efgh", true, true) == "tmp????????");
  CHECK(pattern("app_k2_x9zqa.json", true, true) == "app_????????.json");
  CHECK(pattern("sedabcdef", true, true) == "sed??????");
  CHECK(pattern("go-build123456", true, true) == "go-build[0-9]*");
  CHECK(pattern("x-123e4567-e89b-12d3-a456-426614174000", false, false) ==
        R"(x-????????-????-????-????-????????????)");
  CHECK(pattern("run.77.log", false, false) == "run.[0-9]*.log");
  CHECK(pattern("report2024.pdf", false, false) == "report2024.pdf");
  CHECK(pattern(".gitconfig.lock", true, false) == ".gitconfig.lock");
  CHECK(pattern(".secret", true, true) == ".secret");
  CHECK(learn::made_up_pattern("idpexii5", {true, true, {}, true}) == "????????");
}

TEST_CASE("reading, changing and running are widened apart, inner rules first") {
  Usage usage;
  add_many(usage, "/home/u/project/source", 9, kRead);
  add_many(usage, "/home/u/project/out/part", 9, kWritten);
  add_many(usage, "/usr/include/header", 9, kRead);
  usage.add("/home/u/project/out/part0", kRun);
  usage.add("/usr/bin/cc", kRun);
  CHECK(rules_for(usage) == Words{"/usr/bin/cc exec", "/home/u/project/out/part0 read|write|exec",
                                  "/home/u/project/out/ read|write", "/home/u/project/ read",
                                  "/usr/include/ read"});
}

TEST_CASE("neither the home directory nor a directory that was only passed through is opened") {
  Usage usage;
  add_many(usage, "/home/u/.file", 100, kRead);
  for (const char* package : {"a", "b", "c", "d", "e"}) {
    add_many(usage, std::string("/opt/vendor/") + package + "/file", 5, kRead);
  }
  const Words lines = rules_for(usage);
  CHECK(lines.size() == 105);
  CHECK(lines.back() == "/opt/vendor/e/ read");
}

TEST_CASE("a rule that hides base allows what the run used of it") {
  Usage usage;
  usage.add("/proc/self/comm", kWritten);
  usage.add("/proc/self/comm", {.given = kRead.needed});
  usage.add("/etc/passwd", {.given = kRead.needed});
  CHECK(rules_for(usage) == Words{"/proc/self/comm read|write"});
}

TEST_CASE("memory is bounded by folding the fullest directory alone") {
  Usage usage(500);
  usage.add("/home/u/.config/tool/deep/settings", kRead);
  usage.add("/data/set/log", kWritten);
  add_many(usage, "/data/set/item", 5000, kRead);
  CHECK(usage.root().descendants <= 501);
  CHECK(rules_for(usage) == Words{"/home/u/.config/tool/deep/settings read",
                                  "/data/set/log read|write", "/data/set/ read"});
}

TEST_CASE("ports that the kernel chose become a range, and others stay") {
  learn::Lesson lesson;
  lesson.network.add("127.0.0.1:0", "bind");
  lesson.network.add("127.0.0.1:41000", "connect");
  lesson.network.add("192.0.2.1:50051", "connect");
  lesson.network.add("unix:/home/u/agent", "connect");
  const std::string text = learn::policy_text(lesson, places());
  CHECK_THAT(text, has_text("\"unix:\" + home + \"/agent\""));
  const Trial trial(text);
  CHECK(allowed(trial.reach(Operation::Bind, "127.0.0.1:0")));
  CHECK(allowed(trial.reach(Operation::Connect, "127.0.0.1:52000")));
  CHECK(allowed(trial.reach(Operation::Connect, "192.0.2.1:50051")));
  CHECK_FALSE(allowed(trial.reach(Operation::Connect, "192.0.2.1:50052")));
  CHECK_FALSE(allowed(trial.reach(Operation::Connect, "127.0.0.1:22")));
}

struct Step {
  Operation operation;
  Object object;
  std::optional<Object> destination;

  Request request(const Subject& subject) const {
    return {operation, &subject, &object, destination ? &*destination : nullptr, 0600};
  }
};

Step random_step(std::mt19937& random) {
  const auto pick = [&](const auto& choices) { return choices.at(random() % choices.size()); };
  const auto path = [&] {
    static const Words kNames{"a", "b", "c", "*", "x\ny\"", "tmpAb3xZq", "tmpZZ9xQq", "4242"};
    std::string text = pick(Words{"/nowhere/one", "/nowhere/two", "/usr/share/zoneinfo"});
    for (auto depth = random() % 3 + 1; depth > 0; --depth) {
      text += '/' + pick(kNames);
    }
    return text;
  };
  using enum Operation;
  switch (const Operation operation = pick(
              std::array{Read, Read, Write, Execute, Unlink, Create, Mkdir, Enter, Link, Rename})) {
    case Create:
    case Mkdir:
      return {operation, absent(path())};
    case Enter:
      return {operation, folder(path())};
    case Link:
      return {operation, file(path()), absent(path())};
    case Rename:
      return {operation, random() % 2 == 0 ? file(path()) : folder(path()), absent(path())};
    default:
      return {operation, file(path())};
  }
}

TEST_CASE("whatever a run does, the learned policy allows it, laundering checks included") {
  for (unsigned seed = 0; seed < static_cast<unsigned>(scaled(150)); ++seed) {
    std::mt19937 random(seed);
    std::vector<Step> steps(random() % 80 + 1);
    std::ranges::generate(steps, [&] { return random_step(random); });
    Learner learner;
    const FakeSubject subject;
    for (const Step& step : steps) {
      learner.note(step.request(subject));
    }
    const std::string text = learner.policy();
    const Trial trial(text);
    INFO("seed " << seed << text);
    for (const Step& step : steps) {
      const Verdict verdict = trial.policy.judge(step.request(subject));
      INFO(step.object.path << " " << step.destination.value_or(Object()).path << " "
                            << words_of(verdict));
      REQUIRE(allowed(verdict));
    }
    REQUIRE_FALSE(trial.reads("/nowhere/three/a"));
  }
}

}  // namespace
}  // namespace aca::test
