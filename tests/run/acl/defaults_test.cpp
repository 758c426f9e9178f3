#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>

#include "aca/base/files.h"
#include "acls.h"

namespace aca::test {
namespace {

constexpr int kFolders = 40;
constexpr const char* kDefaults = "d:u::rwx,d:u:5001:rwx,d:g::r-x,d:o::---";

// Every way to create something, with random modes.
class Creations {
 public:
  explicit Creations(AclDice& dice) : dice_(dice) {}

  void add_in(const std::string& folder) {
    add(call("umask", mode()));
    add(opening(name(folder, "file"), O_WRONLY | O_CREAT, mode() | (dice_.below(8) << 9)));
    add(call("mkdirat", AT_FDCWD, name(folder, "folder"), mode()));
    add(call("mknodat", AT_FDCWD, name(folder, "fifo"), S_IFIFO | mode(), 0));
    add(call("mknodat", AT_FDCWD, name(folder, "node"), S_IFSOCK | mode(), 0));
    add(call("symlinkat", "file", AT_FDCWD, folder + "/link"));

    const std::string socket = add(call("socket", +AF_UNIX, +SOCK_DGRAM, 0));
    add(call("fchmod", socket, mode() | mode()));
    add(call("bind", socket, "unix:" + name(folder, "socket"), sizeof(sockaddr_un)));

    add(call("dup3", add(opening(folder, O_WRONLY | O_TMPFILE, mode() | 0600)), 900, 0));
    add(call("linkat", AT_FDCWD, "/proc/self/fd/900", AT_FDCWD, name(folder, "unnamed"),
             AT_SYMLINK_FOLLOW));
  }

  void add_folder(const std::string& parent) {
    add(call("mkdirat", AT_FDCWD, name(parent, "deeper"), 0777));
  }

  Words calls;
  Words names;

 private:
  mode_t mode() { return dice_.below(01000); }
  std::string name(const std::string& folder, const std::string& leaf) {
    return names.emplace_back(folder + '/' + leaf);
  }
  // Gives the word for its result.
  std::string add(const Words& one) {
    calls.insert(calls.end(), one.begin(), one.end());
    return "@" + word(count_++);
  }

  AclDice& dice_;
  int count_ = 0;
};

TEST_CASE("what is created under default entries gets what the kernel would give it", "[host]") {
  SKIP_UNLESS(find_tool("setfacl"), "setfacl is not installed");
  AclDice dice(1);
  const Scratch real;
  const Scratch laid;
  std::string saved;
  std::string policy;
  Creations creations(dice);
  for (int number = 0; number < kFolders; ++number) {
    const std::string folder = "f" + word(number);
    real.make_directory(folder);
    laid.make_directory(folder);
    std::string defaults = dice.acl("default:");
    const bool goes_deeper = number % 2 == 0;
    if (goes_deeper) {
      defaults.replace(0, defaults.find('\n'), "default:user::rwx");
    }
    const std::string text = "user::rwx\ngroup::r-x\nother::r-x\n" + defaults;
    saved += "# file: " + folder + '\n' + text + '\n';
    policy += acl_rule(folder + (number % 4 == 0 ? "/" : ""), number % 3 == 0 ? defaults : text);
    creations.add_in(folder);
    if (goes_deeper) {
      creations.add_folder(folder);
      creations.add_in(folder + "/deeper");
    }
  }
  real.write("acls", saved);
  REQUIRE(real.run({"setfacl", "--restore=acls"}).status == 0);
  // The policy's entries take the place of those on disk.
  REQUIRE(laid.run({"setfacl", "-m", "d:u:7001:rwx", "f0", "f1", "f2", "f3"}).status == 0);

  const std::string results = real.run(tracee(creations.calls)).out;
  CHECK(results.find_first_not_of("OK\n") == std::string::npos);
  CHECK(laid.acarun(policy, tracee(creations.calls)).out == results);
  const Words listing = Words{"getfacl", "--numeric"} + creations.names;
  const Finished expected = real.run(listing);
  REQUIRE(expected.status == 0);
  CHECK_THAT(expected.out, has_text("default:mask::") && has_text("#effective:"));
  CHECK(laid.run(listing).out == expected.out);
}

mode_t mode_after(const std::string& policy, const std::string& name, const Words& options = {}) {
  const Scratch scratch;
  scratch.make_directory("box/old");
  scratch.symlink("box", "link");
  const Words calls = call("umask", 077) + opening(name, O_WRONLY | O_CREAT, 0666);
  CHECK(scratch.acarun(policy, tracee(calls), options).out == "OK\nOK\n");
  return stat_at(AT_FDCWD, scratch.path(name))->mode & ALLPERMS;
}

TEST_CASE("default entries hold in the directories that the spec matches") {
  CHECK(mode_after(acl_rule("box", kDefaults), "box/new") == 0660);
  CHECK(mode_after(acl_rule("box", kDefaults), "box/new", {"--permissive"}) == 0660);
  CHECK(mode_after(acl_rule("box", kDefaults), "new") == 0600);
  CHECK(mode_after(acl_rule("box", kDefaults), "box/old/new") == 0600);
  CHECK(mode_after(acl_rule("box/", kDefaults), "box/old/new") == 0660);
  // An earlier run could have planted the link.
  CHECK(mode_after(acl_rule("link", kDefaults), "box/new") == 0600);
}

TEST_CASE("under default entries, a setgid directory hands its bit on for a member or root") {
  const Scratch scratch;
  const std::string box = scratch.make_directory("box");
  const gid_t group = ::getuid() == 0 ? 6001 : ::getgid();
  REQUIRE(::chown(box.c_str(), ::getuid(), group) == 0);
  REQUIRE(::chmod(box.c_str(), S_ISGID | 0777) == 0);
  const Words calls =
      call("mkdirat", AT_FDCWD, "box/new", 0777) + opening("box/new/file", O_WRONLY | O_CREAT);
  CHECK(scratch.acarun(acl_rule("box", kDefaults), tracee(calls)).out == "OK\nOK\n");
  CHECK((stat_at(AT_FDCWD, box + "/new")->mode & ALLPERMS) == (S_ISGID | 0770));
  CHECK(stat_at(AT_FDCWD, box + "/new/file")->gid == group);
}

TEST_CASE("default entries leave a file that is there already alone") {
  const Scratch scratch;
  const std::string file = scratch.write("box/old", "", 0600);
  const Words calls = opening(file, O_WRONLY | O_CREAT | O_TRUNC, 0666);
  CHECK(scratch.acarun(acl_rule("box", kDefaults), tracee(calls)).out == "OK\n");
  CHECK((stat_at(AT_FDCWD, file)->mode & ALLPERMS) == 0600);
}

}  // namespace
}  // namespace aca::test
