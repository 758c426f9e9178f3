// The forms and faults of an ACL's text, and what acapolicy says of it.

#include <pwd.h>

#include "acls.h"

namespace aca::test {
namespace {

constexpr const char* kBase = "u::rw,g::r,o::-,";

// /dev/null is root's, so user 5001 is neither its owner nor in its group.
Finished explain_for_stranger(const std::string& text, const std::string& act = "write") {
  return Scratch().run({program("acapolicy"), "explain", "-r", acl_rule("/dev/null", text),
                        "--user", "5001", act, "/dev/null"});
}

Finished check_policy(const std::string& policy) {
  const Scratch scratch;
  scratch.write("file", "");
  return scratch.run({program("acapolicy"), "check", scratch.policy_file(policy)});
}

TEST_CASE("every way to write an ACL means the same") {
  const std::string text = GENERATE(
      "user::rw-,user:5001:rw-,group::r--,mask::r--,other::---",
      "o::0, m::4, g::4, u:5001:6, u::6,", "USER::WR, u : 5001 : wr , group::r, mask:r--, other:-",
      "# file: a,b\r\n# owner: root\r\n# flags: "
      "-s-\r\nuser::rw-\r\nuser:5001:rw-\t#effective:r--\r\n"
      "group::r--\r\nmask::r--\r\nother::---\r\ndefault:user::rwx\r\nd:g::r-x\r\n"
      "defaultother:---\r\n\r\n");
  CAPTURE(text);
  const Finished finished = explain_for_stranger(text);
  CHECK(finished.status == 1);
  CHECK_THAT(finished.out, has_text("ACL entry user:5001:rw- #effective:r-- lacks w"));
}

TEST_CASE("a mask that is left out is the union of what it would limit") {
  const Finished finished = explain_for_stranger(std::string(kBase) + "g:5001:w");
  CHECK(finished.status == 0);
  CHECK_THAT(finished.out, has_text("ACL entry group:5001:-w- #effective:-w- grants w"));
}

TEST_CASE("an empty mask leaves a named user to the entry for others") {
  const std::string text = "u::rw,u:5001:-,g::-,o::r";
  const Finished finished = explain_for_stranger(text, "read");
  CHECK(finished.status == 0);
  CHECK_THAT(finished.out, has_text("other::r-- grants r; under an empty mask"));
  CHECK_THAT(check_policy(acl_rule("file", text)).err, has_text("warning: the mask is empty"));
}

TEST_CASE("users go by name, also as getfacl quotes them") {
  const std::string name = ::getpwuid(kOrdinaryUser)->pw_name;
  REQUIRE(name[0] == 'n');
  const Finished finished =
      Scratch().run({program("acapolicy"), "explain", "--user", name, "read", "/dev/null", "-r",
                     acl_rule("/dev/null", kBase + ("u:\\156" + name.substr(1) + ":r"))});
  CHECK_THAT(finished.out, has_text("ACL entry user:" + name + ":r-- #effective:r-- grants r"));
}

TEST_CASE("an invalid ACL names the entry at fault") {
  const auto [entry, fault] = GENERATE(table<std::string, std::string>({
      {"user::r", "'u::rw' is for the same already"},
      {"u:root:r,user:0:w", "'user:0:w': 'u:root:r' is for the same already"},
      {"m::r,mask:w", "'mask:w': 'm::r' is for"},
      {"u:no-such-one:r", "there is no user 'no-such-one'"},
      {"g:no-such-one:r", "there is no group 'no-such-one'"},
      {"u:4294967295:r", "there is no user"},
      {"u:root\\000x:r", "there is no user"},
      {"usr:7:r", "unknown tag 'usr'"},
      {"user:rw-", "expected user::PERMISSIONS or"},
      {"m:7:r", "only user and group entries"},
      {"u:7:rwz", "permissions are made of"},
      {"u:7:8", "permissions are made of"},
      {"u:7:", "permissions are made of"},
      {"u:7:rr", "the permission r is there twice"},
      {"u:7:r g:7:r", "expected TAG:QUALIFIER:PERMISSIONS"},
      {"default", "expected TAG:QUALIFIER:PERMISSIONS"},
      {"d:u::r,d:o::r", "needs the entry default:group::"},
      {"log=10", "a log level is one digit"},
  }));
  CAPTURE(entry);
  const Finished finished = check_policy(acl_rule("file", kBase + entry));
  CHECK(finished.status == 1);
  CHECK_THAT(finished.err, has_text(fault));
}

TEST_CASE("the fault's place is the entry's, and acarun runs nothing") {
  const Scratch scratch;
  const Finished finished = scratch.acarun(
      acl_rule("file", "user::rw-\ngroup::r--\n  other::rwz\n"), tracee({"echo", "ran"}));
  CHECK(finished.out.empty());
  CHECK_THAT(finished.err, has_text(".aca:3:3: ACL entry 'other::rwz'"));
  CHECK_THAT(check_policy(acl_rule("file", "u::r,g::r")).err, has_text("needs the entry other::"));
  CHECK_THAT(check_policy(acl_rule("file", "# none")).err, has_text("has no entries"));
}

TEST_CASE("an ACL has 1,024 entries at most") {
  std::string text = kBase;
  for (int user = 1; user <= 1020; ++user) {
    text += "u:" + word(user) + ":r,";
  }
  CHECK(check_policy(acl_rule("file", text)).status == 0);
  CHECK_THAT(check_policy(acl_rule("file", text + "g:1:r")).err,
             has_text("'g:1:r': an ACL can have 1,024 entries at most"));
}

TEST_CASE("check warns of a tree that nobody can search, and of defaults on a file") {
  CHECK_THAT(check_policy(acl_rule("tree/", kBase)).err, has_text("no entry grants x"));
  CHECK_THAT(check_policy(acl_rule("file", "d:u::7,d:g::5,d:o::0")).err, has_text("no effect"));
  CHECK(check_policy(acl_rule("file", kBase) + acl_rule("tree/", "u::7,g::5,o::0")).err.empty());
}

TEST_CASE("explain names the deciding entry on disk too", "[host]") {
  SKIP_UNLESS(find_tool("setfacl"), "setfacl is not installed");
  const Scratch scratch;
  const std::string file = scratch.write("box/file", "");
  REQUIRE(scratch.run({"setfacl", "-m", "g:5001:rw,m::r", file}).status == 0);
  REQUIRE(scratch.run({"setfacl", "-m", "u:5001:r", "box"}).status == 0);
  scratch.write("getfacl", scratch.run({"getfacl", "box/file"}).out);
  const Finished finished =
      scratch.run({program("acapolicy"), "explain", "--user", "5001", "read", "box/file", "-r",
                   acl_rule("box/file", scratch.read("getfacl"))});
  CHECK(finished.status == 0);
  const std::string entry = "\n      ACL entry group:5001:rw- #effective:r-- grants r\n";
  CHECK_THAT(finished.out, has_text(entry + "  on disk:"));
  CHECK_THAT(finished.out, has_text("on disk: allows at " + file + entry));
  CHECK_THAT(finished.out, has_text("on disk: denies at " + scratch.path("box") +
                                    "\n      ACL entry user:5001:r-- #effective:r-- lacks x"));
}

}  // namespace
}  // namespace aca::test
