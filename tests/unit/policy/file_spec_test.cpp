#include <fnmatch.h>

#include <random>

#include "aca/base/path.h"
#include "policy/aca/glob_index.h"
#include "trial.h"

using namespace aca;
using namespace aca::test;

namespace {

bool spec_matches(const std::string& spec, const std::string& path) {
  return Trial(rule(spec, "read")).reads(path);
}

// The manual's definitions, on top of fnmatch(3).
bool reference_matches(const std::string& spec, const std::string& path) {
  if (const std::size_t gap = spec.find("/**/"); gap != std::string::npos) {
    std::string folders = "/";
    for (std::size_t depth = 0; depth <= components_of(path).size(); ++depth, folders += "?*/") {
      if (reference_matches(spec.substr(0, gap) + folders + spec.substr(gap + 4), path)) {
        return true;
      }
    }
    return false;
  }
  const bool tree = spec.ends_with('/');
  const bool beneath = spec.ends_with("/*");
  const std::string stem = tree || beneath ? spec.substr(0, spec.rfind('/')) : spec;
  const auto names = [&](const std::string& name) {
    return ::fnmatch(stem.c_str(), name.c_str(), spec[0] == '/' ? FNM_PATHNAME : 0) == 0;
  };
  for (std::size_t slash = 0; (tree || beneath) && slash != std::string::npos;
       slash = path.find('/', slash + 1)) {
    if (names(path.substr(0, slash))) {
      return true;
    }
  }
  return !beneath && names(path);
}

class SpecDice {
 public:
  std::string spec() {
    std::string text = pick({"", "", "*", "*a"});
    for (std::size_t count = 1 + random_() % 3; count > 0; --count) {
      text += "/" + pick({"a", "b", "ab", ".a", "*", "a*", "*b", "?", "[ab]", "[!a]*", "\\*",
                          "**/a", "a?b"});
    }
    return text + pick({"", "", "/", "/*"});
  }

  std::string path() {
    std::string text;
    for (std::size_t count = 1 + random_() % 4; count > 0; --count) {
      text += "/" + pick({"a", "a", "b", "ab", ".a", "*", "a\nb", "\xff"});
    }
    return text;
  }

 private:
  std::string pick(const Words& choices) { return choices[random_() % choices.size()]; }

  std::mt19937 random_{20261221};
};

}  // namespace

TEST_CASE("each form of file spec matches what the manual says") {
  struct Case {
    std::string spec, hit, miss;
  };
  for (const auto& [spec, hit, miss] : std::vector<Case>{
           {"/u/*/bin/date", "/u/x/bin/date", "/u/local/x/bin/date"},
           {"*/reboot", "/reboot", "/s/reboot2"},
           {"/d/", "/d", "/d2"},
           {"/d/*", "/d/e/.f", "/d"},
           {"/d/**", "/d/e/f", "/d"},
           {"/d/x*", "/d/xy", "/d/x/y"},
           {"/a/**/b", "/a/b", "/ab"},
           {"/a/**/b", "/a/x/y/b", "/a/xb"},
           {"/*", "/x/y", "/"},
           {"/.", "/", "/x"},
           {"/d//./e/../f", "/d/f", "/d/e/f"},
           {"/[]x]", "/]", "/y"},
           {"/[-x][x-]", "/--", "/ww"},
           {"/[[:digit:]]", "/7", "/a"},
           {"/a[!x]b", "/a.b", "/a/b"},
           {"/a\\*", "/a*", "/ab"},
           {"/a\\\\b", "/a\\b", "/ab"},
           {"/(a|b)+*", "/(a|b)+", "/a"},
           {"*.é", "/x\n.é", "/x.é\n"},
       }) {
    CAPTURE(spec, hit, miss);
    CHECK(spec_matches(spec, hit));
    CHECK_FALSE(spec_matches(spec, miss));
  }
  CHECK(spec_matches("/", "/"));
  CHECK(spec_matches("*", "/"));
}

TEST_CASE("the index finds the same first spec as a reference matcher, with or without memory") {
  SpecDice dice;
  int hits = 0;
  const int rounds = scaled(200);
  for (int round = 0; round < rounds; ++round) {
    Words specs;
    std::vector<rules::Glob> globs;
    while (specs.size() < 6) {
      globs.push_back(rules::Glob::of_file_spec(specs.emplace_back(dice.spec())));
    }
    const rules::GlobIndex roomy(globs);
    const rules::GlobIndex starved(globs, 1);
    for (int i = 0; i < 40; ++i) {
      const std::string path = dice.path();
      const auto found = std::ranges::find_if(
          specs, [&](const auto& spec) { return reference_matches(spec, path); });
      const auto expected = found == specs.end() ? rules::GlobIndex::kNone : found - specs.begin();
      hits += found != specs.end() ? 1 : 0;
      CAPTURE(specs, path);
      REQUIRE(roomy.first(path, [](auto) { return true; }) == expected);
      REQUIRE(starved.first(path, [](auto) { return true; }) == expected);
    }
  }
  CHECK(hits > rounds * 4);
}

TEST_CASE("a pattern set without the memory to answer says so") {
  std::vector<int> matches;
  const Words regexes{"a.*b$"};
  CHECK(rules::PatternSet(regexes, 1 << 20).match("x", matches));
  CHECK_FALSE(rules::PatternSet(regexes, 1).match("x", matches));
}

TEST_CASE("ten thousand rules keep their order") {
  std::string text;
  for (int i = 0; i < scaled(2500); ++i) {
    const std::string n = word(i);
    text += rule("*/secret" + n, "!all") + rule("/d/" + n + "/*.key", "!all") +
            rule("/d/" + n + "/note", "read") + rule("/d/" + n + "/", "all");
  }
  const Trial trial(text);
  CHECK(trial.judge(Operation::Write, file("/d/7/note")).denial()->rule == "--rule:31");
  CHECK_FALSE(trial.reads("/d/7/a.key"));
  CHECK_FALSE(trial.reads("/d/7/x/secret3"));
  CHECK(trial.reads("/d/7/x/secret8"));
}

TEST_CASE("given variables hold no wildcards") {
  const Trial trial(
      {.statements = {R"(aca("file", dir + "/*.c", "read");)"}, .definitions = {"dir=/a*[b]\\"}});
  CHECK(trial.reads("/a*[b]\\/x.c"));
  CHECK_FALSE(trial.reads("/axb/x.c"));

  const WorkingIn root("/");
  const Trial at_root(R"(aca("file", cwd, "read"); aca("file", cwd + "/x", "read");)");
  CHECK(at_root.reads("/"));
  CHECK(at_root.reads("/x"));
  CHECK_FALSE(at_root.reads("/y"));
}

TEST_CASE("/proc/self is the caller's, also at the end of a system link") {
  const Trial trial(rule("/proc/self/status", "read") + rule("/proc/mounts", "read") +
                    rule("/proc/thread-self/comm", "read") + rule("*/self/maps", "read"));
  CHECK(trial.reads("/proc/4242/status"));
  CHECK(trial.reads("/proc/4242/mounts"));
  CHECK(trial.reads("/proc/4242/task/4243/comm"));
  CHECK_FALSE(trial.reads("/proc/42420/status"));
  CHECK_FALSE(trial.reads("/proc/" + word(::getpid()) + "/status"));
  CHECK_FALSE(trial.reads("/proc/4242/maps"));
  CHECK_FALSE(Trial(rule("/proc/self/root/", "read")).reads("/etc/passwd"));
}

TEST_CASE("a link that could have been planted passes on denials and no grants") {
  const Scratch scratch;
  const std::string target = scratch.make_directory("target");
  const std::string link = scratch.symlink("target", "link");
  CHECK_FALSE(Trial(rule(link + "/", "all")).reads(target + "/f"));
  CHECK(Trial(rule(link + "/", "all")).reads(link + "/f"));

  const Trial mixed(rule(link + "/*", "read") + rule("unmatched", "all"));
  CHECK(mixed.judge(Operation::Read, file(target + "/f")).findings.at(0).rule == "--rule:2");
  CHECK_FALSE(mixed.writes(target + "/f"));
  CHECK(error_of(mixed.judge(Operation::Rename, folder(target), absent(target + "2"))) == EXDEV);
  CHECK(load_error(rule(scratch.symlink("loop", "loop"), "read")) == "loaded");
}

TEST_CASE("a rule can refuse a link by its own name") {
  Object program = file("/x/systemctl");
  program.links = {"/x/reboot"};
  const auto runs_under = [&](const std::string& first) {
    return allowed(Trial(first + rule("/x/systemctl", "all")).run(program));
  };
  CHECK_FALSE(runs_under(rule("*/reboot", "!all")));
  CHECK_FALSE(runs_under(rule("*/reboot", "all|!exec")));
  CHECK(runs_under(rule("*/reboot", "read")));
  CHECK(runs_under(rule("unmatched", "!all")));
}

TEST_CASE("a call through the caller's own descriptor link is judged by the file alone") {
  const Trial trial(rule("/proc/", "!all") + rule("/w/", "all"));
  const auto changes_mode = [&](const std::string& link, const std::string& path) {
    return allowed(trial.judge(Operation::Chmod, Object{.path = path, .links = {link}}));
  };
  CHECK(changes_mode("/proc/4242/fd/3", "/w/f"));
  CHECK_FALSE(changes_mode("/proc/4242/fd/3", "/x/f"));
  CHECK_FALSE(changes_mode("/proc/7/fd/3", "/w/f"));
}
