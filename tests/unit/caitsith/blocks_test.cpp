#include <sys/socket.h>

#include "aca/policy/address_text.h"
#include "asking.h"

namespace aca::caitsith {
namespace {

std::string domain_after(const Verdict& verdict) {
  return verdict.transitions.empty() ? "" : std::string(verdict.transitions.back().domain);
}

TEST_CASE("the first true line decides, by priority and then by order") {
  CHECK(Court("acl read\n2 allow\n1 deny").denies("read"));
  CHECK_FALSE(Court("acl read\nallow\ndeny").denies("read"));
  CHECK(Court("acl read\ndeny\nallow").denies("read"));
  CHECK_FALSE(Court("acl read\n999 allow\n# A comment.\ndeny").denies("read"));
  CHECK_FALSE(Court("acl read task.uid=1\ndeny").denies("read"));
  CHECK_FALSE(Court("acl write\ndeny").denies("read"));
}

TEST_CASE("an allow shields from its own block only, and a denial ends the search") {
  const Court court("3 acl read\ndeny\n2 acl read\ndeny\n1 acl read\nallow");
  const Verdict verdict = court.suppose("read");
  REQUIRE(verdict.findings.size() == 2);
  CHECK(verdict.findings[0].rule == "p:6");
  CHECK(verdict.denial()->rule == "p:4");
  CHECK(verdict.denial()->error == EPERM);
}

TEST_CASE("each block is recorded as its quota says") {
  const Court court(
      "quota audit[1] unmatched=1\nquota audit[2] denied=1\n"
      "1 acl signal\naudit 1\n2 acl signal\naudit 2\n3 acl signal\naudit 2\ndeny sig=9");
  const Verdict verdict = court.ask({.operation = Operation::Signal, .number = 9});
  REQUIRE(verdict.findings.size() == 2);
  CHECK(verdict.findings[0].account ==
        "global-pid=70 result=unmatched priority=1 / signal sig=9 task.pid=70 task.ppid=7 "
        "task.uid=0 task.gid=0 task.euid=0 task.egid=0 task.suid=0 task.sgid=0 task.fsuid=0 "
        "task.fsgid=0 task.type!=execute_handler task.exe=\"/bin/tool\" task.domain=\"<kernel>\"");
  CHECK(verdict.findings[1].account.starts_with("global-pid=70 result=denied priority=3 / "));
  CHECK(Court("acl signal\ndeny").ask({.operation = Operation::Signal}).denial()->account.empty());
}

TEST_CASE("a policy asks only for the operations that it names") {
  const Interest reading = rules_from("acl read path=\"/a\"\ndeny").interest();
  CHECK(reading.refusable.has(Operation::Read));
  CHECK_FALSE(reading.refusable.intersects(
      {Operation::Write, Operation::Inspect, Operation::Ioctl, Operation::Connect}));
  CHECK(reading.recorded.empty());
  CHECK(rules_from("acl read\nallow").interest().refusable.empty());
  CHECK(
      rules_from("quota audit[0] allowed=1\nacl ioctl").interest().recorded.has(Operation::Ioctl));
  CHECK(widest_interest().refusable.has(Operation::Receive));
}

TEST_CASE("the first allow line with an assignment fixes it") {
  const std::string later = "2 acl execute\nallow transition=\"b\" handler=\"/h\"\n";
  const Court assigning(later + "1 acl execute\nallow transition=\"a\"");
  const Verdict first = assigning.suppose("execute");
  CHECK(domain_after(first) == "a");
  CHECK(first.handler.value().path == "/h");
  const Verdict none =
      Court(later + "1 acl execute\nallow transition=NULL handler=NULL").suppose("execute");
  CHECK((none.transitions.empty() && !none.handler));
  const Verdict denied = Court(later + "3 acl execute\ndeny").suppose("execute");
  CHECK((denied.transitions.empty() && !denied.handler));
  CHECK_FALSE(Court(later).suppose("execute", "task.type=execute_handler").handler);
}

TEST_CASE("the environment is checked entry by entry, in the new domain") {
  const Court court(
      "acl execute path=\"/a\"\nallow transition=\"a\"\n"
      "acl environ task.domain=\"a\"\ndeny name=\"LD_\\*\" value!=\"\"");
  CHECK(court.denies("execute", R"(path=/a envp["A"]=1 envp["LD_X"]=1)"));
  CHECK_FALSE(court.denies("execute", R"(path=/a envp["A"]=1 envp["LD_X"]=)"));
  CHECK_FALSE(court.denies("execute", R"(path=/b envp["LD_X"]=1)"));
}

TEST_CASE("a socket's transition needs the last block to allow") {
  const std::string policy = "1 acl inet_stream_accept\nallow transition=\"a\"\n";
  const auto domain_with = [&](const char* more) {
    return domain_after(Court(policy + more).suppose("inet_stream_accept"));
  };
  CHECK(domain_with("2 acl inet_stream_accept port=1") == "a");
  CHECK(domain_with("2 acl inet_stream_accept\nallow") == "a");
  CHECK(domain_with("2 acl inet_stream_accept").empty());
}

TEST_CASE("an automatic transition comes before some checks, and its deny fails nothing") {
  const Court court(
      "acl auto_domain_transition\ndeny task.uid=2\nallow task.uid=1-2 transition=\"a\"\n"
      "acl read task.domain=\"a\"\ndeny\nacl signal task.domain=\"a\"\ndeny");
  CHECK(court.denies("read", "task.uid=1"));
  CHECK(court.suppose("read", "task.uid=1").transitions.at(0).is_automatic);
  CHECK_FALSE(court.denies("read", "task.uid=2"));
  CHECK_FALSE(court.denies("signal", "task.uid=1"));
}

TEST_CASE("changing the policy or one's domain needs an allow") {
  const auto may = [](const std::string& policy, Operation operation) {
    return Court(policy).ask({.operation = operation, .text = "a"}).denial() == nullptr;
  };
  CHECK_FALSE(may("", Operation::ModifyPolicy));
  CHECK_FALSE(may("acl modify_policy", Operation::ModifyPolicy));
  CHECK(may("1 acl modify_policy\nallow\n2 acl modify_policy", Operation::ModifyPolicy));
  CHECK_FALSE(
      may("1 acl modify_policy\nallow\n2 acl modify_policy\ndeny", Operation::ModifyPolicy));
  const std::string manual = "1 acl manual_domain_transition\nallow domain=";
  CHECK(may(manual + "\"a\"", Operation::EnterDomain));
  CHECK_FALSE(may(manual + "\"b\"", Operation::EnterDomain));
  CHECK_FALSE(may(manual + "\"a\"\n2 acl manual_domain_transition", Operation::EnterDomain));
}

TEST_CASE("an address is denied in any of its forms") {
  const auto denies = [](const std::string& condition, const char* ip) {
    const Address address = parse_ip_address(ip).value();
    return Court("acl inet_stream_connect\ndeny " + condition)
               .ask({.operation = Operation::Connect,
                     .address = &address,
                     .socket_type = SOCK_STREAM})
               .denial() != nullptr;
  };
  CHECK(denies("ip=127.0.0.1", "::ffff:127.0.0.1"));
  CHECK(denies("ip=::ffff:127.0.0.1", "::ffff:127.0.0.1"));
  CHECK(denies("ip=127.0.0.1", "0.0.0.0"));
  CHECK(denies("ip=::1", "::"));
  CHECK_FALSE(denies("ip=127.0.0.1", "::ffff:127.0.0.2"));
}

}  // namespace
}  // namespace aca::caitsith
