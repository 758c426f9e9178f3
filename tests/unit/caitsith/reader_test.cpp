#include "asking.h"

namespace aca::caitsith {
namespace {

std::string complaint_about(const std::string& text) {
  try {
    rules_from(text);
  } catch (const PolicyError& error) {
    return error.what();
  }
  return "no error";
}

std::string warnings_about(const std::string& text) {
  std::vector<std::string> warnings;
  RuleSet().apply({.name = "p", .text = text}, &warnings);
  return warnings.size() == 1 ? warnings[0] : std::to_string(warnings.size()) + " warnings";
}

struct Diagnosis {
  const char* text;
  const char* start;
};

TEST_CASE("a bad line gives its place and its cause") {
  for (const auto& [text, start] : std::initializer_list<Diagnosis>{
           {"POLICY_VERSION=20100903", "p:1:1: the only known version"},
           {"\n100 acl raed", "p:2:9: unknown operation 'raed'; did you mean 'read'?"},
           {"acl", "p:1:4: expected an operation"},
           {"65536 acl read", "p:1:1: expected a priority from 0 to 65535"},
           {"acl read\n1 dney", "p:2:3: unknown rule 'dney'"},
           {"acl read\nrefuse", "p:2:1: unknown statement"},
           {"deny", "p:1:1: 'deny' needs an acl line"},
           {"acl read\nstring_group G /a\n deny", "p:3:2: 'deny' needs an acl line"},
           {"acl read\ndelete acl read\ndeny", "p:3:1: 'deny' needs an acl line"},
           {"acl read\naudit 256", "p:2:7: expected an audit index"},
           {"acl read\ndeny # all", "p:2:6: a comment needs a line of its own"},
           {"acl read port=1", "p:1:10: the operation 'read' has no variable 'port'"},
           {"acl create path.uid=0", "p:1:12: the operation 'create' has no variable"},
           {"acl execute exec.dev_major=0", "p:1:13: unknown variable"},
           {"acl read task.uidd=0", "p:1:10: unknown variable 'task.uidd'; did you mean"},
           {"acl read path = \"/a\"", "p:1:10: expected NAME=VALUE"},
           {"acl read path=/a", "p:1:10: expected a string in quotes"},
           {"acl read path=\"/a b\"", "p:1:10: the closing quote is missing"},
           {R"(acl read path="\101")", "p:1:10: needless escape"},
           {"acl read path=@", "p:1:10: the group's name is missing"},
           {"acl read path=task.uid", "p:1:10: this cannot be compared"},
           {"acl read task.uid=-1", "p:1:10: expected a number"},
           {"acl read task.uid=1-", "p:1:10: expected a number"},
           {"acl read task.uid=018", "p:1:10: expected a number"},
           {"acl read task.uid=setuid", "p:1:10: expected a number"},
           {"acl read task.uid=2-1", "p:1:10: the range '2-1' ends before"},
           {"acl read path.ino=0x10000000000000000", "p:1:10: the number"},
           {"acl read path.type=dir", "p:1:10: unknown file type"},
           {"acl read path.perm=suid", "p:1:10: unknown permission"},
           {"acl read task.type=1", "p:1:10: task.type can only"},
           {"acl execute argv[x]=\"\"", "p:1:13: argv needs a decimal index"},
           {"acl execute envp[X]=NULL", "p:1:13: envp needs a name in quotes"},
           {"acl inet_dgram_send ip=10.0.0.0/8", "p:1:21: expected an IP address"},
           {"ip_group G 1.1.1.1-::1", "p:1:12: the range '1.1.1.1-::1' mixes"},
           {"number_group G", "p:1:15: expected a member"},
           {"acl execute\ndeny transition=\"a\"", "p:2:6: transition= can only stand on an allow"},
           {"acl read\nallow transition=\"a\"", "p:2:7: the operation 'read' takes no transition="},
           {"acl execute\nallow handler=NULL handler=NULL", "p:2:20: handler= can only stand once"},
           {"acl execute\nallow transition=\"\\*\"", "p:2:7: expected transition=\"NAME\""},
           {"acl auto_domain_transition\nallow task.uid=0",
            "p:2:17: an allow line with conditions"},
           {"quota audit[0] denyed=1", "p:1:16: unknown result 'denyed'"},
           {"quota audit[0] denied", "p:1:16: expected a count"},
           {"quota memory policy 9\nacl read", "p:1:21: the rules take"},
       }) {
    CHECK_THAT(complaint_about(text), Catch::Matchers::StartsWith(start));
  }
}

TEST_CASE("a line that may not mean what it seems to gets a warning") {
  for (const auto& [text, start] : std::initializer_list<Diagnosis>{
           {"acl read\n# why\ndeny", "p:2:1: warning: the CaitSith kernel module would end"},
           {"acl read\ndeny\n# next\nacl write\n# end", "0 warnings"},
           {"acl read path=@G", "p:1:1: warning: there is no group 'G'"},
           {"acl read path=@G\nstring_group G /a # fine", "0 warnings"},
           {"string_group G /my file", "p:1:20: warning: this is ignored"},
           {"string_group G \"/a\"", "p:1:16: warning: these quotes"},
           {"acl read\nallow\ndeny task.uid=1", "p:3:1: warning: this line never decides"},
           {"acl read path=\"/a/*\"", "p:1:1: warning: a plain *"},
           {"acl read path=\"/a/\"", "p:1:1: warning: no file's name ends in a slash"},
           {"delete 5 acl read", "p:1:10: warning: there is no such line"},
       }) {
    CHECK_THAT(warnings_about(text), Catch::Matchers::StartsWith(start));
  }
}

TEST_CASE("rules print in their fixed order, and load again as they were") {
  const std::string printed = rules_from(R"(acl write path.perm=0644-0777
 20 deny task.uid=0x1f
 10 allow path="/é"
ip_group I 0:0::1-::0.0.0.2
number_group N 7
quota audit[3] unmatched=2
quota audit[3] allowed=1
quota memory query 5
5 acl execute
 audit 3
 allow transition="a" handler=NULL argv[01]=@S
string_group S /\*
1000 acl write path.perm=0644-0777
 20 deny task.uid=0X1F)")
                                  .print("stat Policy updated: 1\n");
  CHECK(printed == R"(POLICY_VERSION=20120401
stat Policy updated: 1
quota memory query 5
quota audit[3] allowed=1 denied=0 unmatched=2
string_group S /\*
number_group N 7
ip_group I ::1-::2

5 acl execute
    audit 3
    1000 allow transition="a" handler=NULL argv[1]=@S

1000 acl write path.perm=0644-0777
    audit 0
    10 allow path="/\303\251"
    20 deny task.uid=0x1F

)");
  CHECK(rules_from(printed).print("stat Policy updated: 1\n") == printed);
}

TEST_CASE("delete takes only the very same line") {
  const std::string policy = "acl signal\n5 deny sig=9 task.uid=0\n";
  CHECK_FALSE(Court(policy + "delete 5 deny sig=9 task.uid=0").denies("signal", "sig=9"));
  CHECK_FALSE(Court(policy + "delete 1000 acl signal").denies("signal", "sig=9"));
  for (const char* other : {"delete deny sig=9 task.uid=0", "delete 5 deny task.uid=0 sig=9",
                            "delete 5 deny sig=011 task.uid=0", "delete 1 acl signal"}) {
    CHECK(Court(policy + other).denies("signal", "sig=9"));
  }
}

TEST_CASE("lines change a copy of the rules, and do so all or not at all") {
  Court court("acl signal\ndeny sig=9");
  const Verdict earlier = court.suppose("signal", "sig=9");
  RuleSet copy = court.layer.rule_set();
  CHECK_THROWS_AS(copy.apply({.name = "q", .text = "delete acl signal\nnonsense"}), PolicyError);
  CHECK(copy.print() == court.layer.rule_set().print());

  copy.apply({.name = "q", .text = "acl signal\ndelete deny sig=9\ndeny sig=1"});
  CHECK(court.denies("signal", "sig=9"));
  court.layer.replace(copy);
  CHECK_FALSE(court.denies("signal", "sig=9"));
  CHECK(court.suppose("signal", "sig=1").denial()->rule == "q:3");
  CHECK(earlier.denial()->rule == "p:2");
}

TEST_CASE("the first statement tells the language") {
  for (const char* text : {"POLICY_VERSION=20120401", "# a\n\n 1 acl read", "acl read",
                           "quota memory audit 1", "ip_group G ::1"}) {
    CHECK(is_policy_text(text));
  }
  for (const char* text : {"", "# acl read", "acl = \"x\";", "include \"base\";", "aca(\"file\""}) {
    CHECK_FALSE(is_policy_text(text));
  }
}

}  // namespace
}  // namespace aca::caitsith
