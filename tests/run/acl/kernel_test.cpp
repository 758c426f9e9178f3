// The same random ACLs go onto one tree by setfacl and over its twin by a policy.

#include <linux/capability.h>
#include <sys/stat.h>

#include <map>
#include <sstream>

#include <fmt/core.h>

#include "aca/trace/proc.h"
#include "acls.h"

namespace aca::test {
namespace {

constexpr int kRounds = 4;
constexpr int kAclsInRound = 500;
constexpr int kCallers = 20;
constexpr int kTriesOfEach = 2;
constexpr int kStartDescriptor = 900;

// Otherwise every file is the caller's own.
bool can_be_anyone() {
  constexpr CapabilityMask kNeeded =
      1U << CAP_CHOWN | 1U << CAP_SETUID | 1U << CAP_SETGID | 1U << CAP_SYS_PTRACE;
  return (read_credentials(::getpid()).capabilities.effective & kNeeded) == kNeeded;
}

std::string as_memory(const std::vector<std::uint32_t>& numbers) {
  std::string text = "hex:";
  for (const std::uint32_t number : numbers) {
    text += fmt::format("{:08x}", __builtin_bswap32(number));
  }
  return text;
}

class Twins {
 public:
  explicit Twins(unsigned seed) : dice_(seed) {
    for (int number = 0; number < kAclsInRound; ++number) {
      add_file(number);
    }
    for (const Scratch* tree : {&real_, &laid_}) {
      tree->write("free", "", 0666);
    }
    real_.write("acls", saved_);
    const Finished restored = real_.run({"setfacl", "--restore=acls"});
    INFO(restored);
    REQUIRE(restored.status == 0);

    add("start", call("dup3", "path:.", kStartDescriptor, 0));
    for (int caller = 0; caller < kCallers; ++caller) {
      add_caller(caller);
    }
  }

  // How often each answer came up.
  std::map<std::string, int> compare() const {
    // Only the kernel's root has to give up what overrides an ACL.
    const std::uint32_t kept = can_be_anyone() ? 1U << CAP_SETUID | 1U << CAP_SETGID : 0;
    const Words humble = call("capset", as_memory({_LINUX_CAPABILITY_VERSION_3, 0}),
                              as_memory({kept, kept, 0, 0, 0, 0}));
    std::istringstream kernel(real_.run(tracee(humble + calls_)).out);
    std::istringstream acarun(laid_.acarun(policy_, tracee(call("getpid") + calls_), {"-q"}).out);
    std::map<std::string, int> answers;
    for (const std::string& act : Words{"capset"} + acts_) {
      std::string expected = "nothing";
      std::string given;
      kernel >> expected;
      acarun >> given;
      if (given != expected) {
        FAIL(act << "\nthe kernel says " << expected << ", and acarun " << given);
      }
      ++answers[given];
    }
    return answers;
  }

 private:
  static bool is_folder(int number) { return number % 7 == 0; }

  void add_file(int number) {
    const std::string name = "n" + word(number);
    const id_t owner = can_be_anyone_ ? dice_.user() : ::getuid();
    const id_t group = can_be_anyone_ ? dice_.group() : ::getgid();
    const std::string& text = texts_.emplace_back(
        fmt::format("# file: {}\n# owner: {}\n# group: {}\n{}\n", name, owner, group, dice_.acl()));
    saved_ += text;
    policy_ += acl_rule(name, text);
    for (const Scratch* tree : {&real_, &laid_}) {
      if (is_folder(number)) {
        tree->write(name + "/file", "", 0666);
        tree->symlink("../free", name + "/link");
        for (int attempt = 0; attempt < kTriesOfEach; ++attempt) {
          tree->write(name + "/old" + word(attempt), "");
        }
      } else {
        tree->write(name, "");
      }
      const std::string path = tree->path(name);
      if (::chown(path.c_str(), owner, group) != 0 || ::chmod(path.c_str(), 0777) != 0) {
        FAIL("cannot prepare " << path);
      }
    }
  }

  void add_caller(int caller) {
    std::string who = "as itself";
    if (can_be_anyone_) {
      const id_t user = dice_.user();
      const id_t group = dice_.group();
      const std::vector<id_t> groups = dice_.some_groups();
      who = fmt::format("as {}:{}", user, group);
      for (const id_t more : groups) {
        who += "," + word(more);
      }
      add(who, call("setgroups", groups.size(), as_memory(groups)));
      add(who, call("setfsgid", group));
      add(who, call("setfsuid", user));
    }
    constexpr int kShares = kCallers / kTriesOfEach;
    for (int number = caller % kShares; number < kAclsInRound; number += kShares) {
      const std::string name = "n" + word(number);
      for (const Words& act :
           is_folder(number) ? acts_in_folder(name, caller / kShares) : acts_on_file(name)) {
        add(who + " on\n" + texts_[static_cast<std::size_t>(number)], act);
      }
    }
    add(who, call("close_range", 3, kStartDescriptor - 1, 0));
  }

  // An empty file that may be run gives ENOEXEC.
  static std::vector<Words> acts_on_file(const std::string& name) {
    return {call("execve", name, "words:0", "words:0"), opening(name), opening(name, O_WRONLY),
            opening(name, O_RDWR)};
  }

  static std::vector<Words> acts_in_folder(const std::string& name, int attempt) {
    return {opening(name),
            opening(name + "/."),
            opening(name + "/file"),
            opening(name + "/link"),
            opening(name + "/../free"),
            call("mkdirat", AT_FDCWD, name + "/new" + word(attempt), 0777),
            call("unlinkat", AT_FDCWD, name + "/old" + word(attempt), 0),
            call("chdir", name),
            call("fchdir", kStartDescriptor)};
  }

  void add(std::string context, const Words& act) {
    for (const std::string& part : act) {
      calls_.push_back(part);
      context += ' ' + part;
    }
    acts_.push_back(std::move(context));
  }

  bool can_be_anyone_ = can_be_anyone();
  AclDice dice_;
  Scratch real_;
  Scratch laid_;
  Words texts_;
  std::string saved_;
  std::string policy_;
  Words calls_;
  Words acts_;  // One for each call, for a failure's message.
};

TEST_CASE("acarun answers as the kernel does, under thousands of random ACLs", "[host]") {
  SKIP_UNLESS(find_tool("setfacl"), "setfacl is not installed");
  const auto seed = static_cast<unsigned>(GENERATE(range(0, kRounds)));
  CAPTURE(seed);
  std::map<std::string, int> answers = Twins(seed).compare();
  CHECK(answers["OK"] > kAclsInRound);
  CHECK(answers["EACCES"] > kAclsInRound);
  CHECK(answers["ENOEXEC"] > kAclsInRound / 10);
  CHECK(answers.size() == 3);
}

}  // namespace
}  // namespace aca::test
