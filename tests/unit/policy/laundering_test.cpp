#include <random>

#include "trial.h"

using namespace aca;
using namespace aca::test;

namespace {

int move_folder(const Trial& trial, const std::string& from, const std::string& to) {
  return error_of(trial.judge(Operation::Rename, folder(from), absent(to)));
}

// Every name of up to `depth` components that the specs below can tell apart.
Words all_suffixes(int depth) {
  Words suffixes{""};
  for (std::size_t i = 0; std::ranges::count(suffixes[i], '/') < depth; ++i) {
    for (const char* name : {"/a", "/b", "/ab", "/z", "/az", "/zb"}) {
      suffixes.push_back(suffixes[i] + name);
    }
  }
  return suffixes;
}

bool launders(const Trial& trial, const std::string& from, const std::string& to,
              const Words& suffixes) {
  return std::ranges::any_of(suffixes, [&](const std::string& suffix) {
    const auto differs = [&](Operation operation, const std::string& poor,
                             const std::string& rich) {
      return !allowed(trial.judge(operation, file(poor + suffix))) &&
             allowed(trial.judge(operation, file(rich + suffix)));
    };
    return differs(Operation::Read, from, to) ||
           (!suffix.empty() &&
            (differs(Operation::Write, from, to) || differs(Operation::Write, to, from) ||
             differs(Operation::Chown, from, to)));
  });
}

}  // namespace

TEST_CASE("a rename and a link need their words on both names") {
  const Trial trial(rule("/a/", "all") + rule("/b/", "read|write"));
  CHECK(words_of(trial.judge(Operation::Rename, file("/a/f"), absent("/b/f"))) == "unlink write");
  CHECK(words_of(trial.judge(Operation::Rename, file("/a/f"), file("/b/f"))) ==
        "unlink write !unlink");
  CHECK(words_of(trial.judge(Operation::Rename, file("/b/f"), absent("/a/f"))) == "!unlink write");
  CHECK(words_of(trial.judge(Operation::Link, file("/a/f"), absent("/b/f"))) == "link !link");
}

TEST_CASE("a file does not become readable by a new name, nor writable by a link") {
  const Trial trial(rule("/blind/", "all|!read") + rule("/fixed/", "all|!write") +
                    rule("/own/", "all|owner") + rule("/", "all"));
  const Verdict moved = trial.judge(Operation::Rename, file("/blind/f"), absent("/f"));
  CHECK(words_of(moved) == "unlink write !read");
  CHECK(error_of(moved) == EACCES);
  CHECK(moved.denial()->rule == "--rule:1");
  CHECK(words_of(trial.judge(Operation::Link, file("/blind/f"), absent("/f"))) ==
        "link link !read");
  CHECK(words_of(trial.judge(Operation::Link, file("/fixed/f"), absent("/f"))) ==
        "link link !write");
  CHECK(allowed(trial.judge(Operation::Rename, file("/fixed/f"), absent("/f"))));
  CHECK(allowed(trial.judge(Operation::Rename, file("/f"), absent("/blind/f"))));
  CHECK(allowed(trial.judge(Operation::Rename, file("/blind/f", S_IFREG, 7), absent("/own/f"))));
  CHECK(move_folder(trial, "/own/d", "/d") == EXDEV);
  CHECK(move_folder(trial, "/d", "/own/d") == 0);
}

TEST_CASE("a symlink is not moved to where links are refused") {
  const Trial trial(rule("/no/", "all|!link") + rule("/", "all"));
  const auto moves = [&](const std::string& from, const std::string& to) {
    return allowed(trial.judge(Operation::Rename, file(from, S_IFLNK), absent(to)));
  };
  CHECK_FALSE(moves("/l", "/no/l"));
  CHECK(moves("/no/l", "/no/m"));
  CHECK(moves("/l", "/m"));
}

TEST_CASE("directories move freely unless a name beneath them would be treated better") {
  const Trial trial(rule("*/.env", "!all") + rule("*/.ssh/", "!all") +
                    rule("*/.git/hooks/", "read") + rule("/w/keys/*.pem", "!all") +
                    rule("/w/", "all") + rule("/t/", "all") + rule("/drop/", "write"));
  CHECK(move_folder(trial, "/w/a", "/w/b/c") == 0);
  CHECK(move_folder(trial, "/w/a", "/t/a") == 0);
  CHECK(move_folder(trial, "/w/a", "/drop/a") == 0);
  CHECK(move_folder(trial, "/w/keys/sub", "/w/sub") == 0);
  CHECK(move_folder(trial, "/w/a/.git", "/t/.git") == 0);
  CHECK(move_folder(trial, "/w/a/.git", "/w/a/git") == EXDEV);
  CHECK(move_folder(trial, "/w/a/git", "/w/a/.git") == EXDEV);
  const Verdict verdict = trial.judge(Operation::Rename, folder("/w/keys"), absent("/w/k"));
  REQUIRE(error_of(verdict) == EXDEV);
  CHECK(verdict.denial()->rule == "--rule:4");
  CHECK_FALSE(verdict.denial()->reason.empty());
}

TEST_CASE("patterns that would take too long to compare fail closed") {
  const std::string hard = "*a" + std::string(24, '?');
  const Trial trial(rule("/x/" + hard, "!all") + rule("/", "all"));
  CHECK(move_folder(trial, "/x", "/y") == EXDEV);
  CHECK(move_folder(trial, "/y", "/z") == 0);
}

TEST_CASE("directory renames agree with brute force") {
  std::mt19937 random(6);
  const auto pick = [&](const Words& choices) { return choices[random() % choices.size()]; };
  const Words shallow = all_suffixes(3);
  const Words deep = all_suffixes(5);
  std::map<int, int> outcomes;
  for (int round = 0; round < scaled(200) + 50; ++round) {
    std::string text;
    for (std::size_t count = 1 + random() % 4; count > 0; --count) {
      std::string spec = pick({"*", "/a", "/b", "/*", "/a/**"});
      spec += pick({"/a", "/b", "/a*", "/*b", "/[ab]", "/a/b"});
      spec += pick({"", "/", "/*"});
      text +=
          rule(spec, "unlink" + pick({"", "|read", "|write", "|read|write", "|read|write|chown"}));
    }
    const Trial trial(text + rule("unmatched", "unlink|read|write"));
    const std::string from = pick({"/a", "/b", "/a/a", "/a/b", "/z/a"});
    const std::string to = pick({"/ab", "/b/a", "/b/b", "/z/b", "/a/z"});
    CAPTURE(text, from, to);
    const int error = move_folder(trial, from, to);
    REQUIRE((error == EACCES) == !trial.writes(to));
    if (error != EACCES) {  // The search ends at its first find, so only there can it go deep.
      REQUIRE((error == EXDEV) == launders(trial, from, to, error == EXDEV ? deep : shallow));
    }
    ++outcomes[error];
  }
  CHECK(outcomes[0] > 5);
  CHECK(outcomes[EXDEV] > 5);
}
