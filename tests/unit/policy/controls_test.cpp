#include <linux/capability.h>

#include "aca/policy/capability_text.h"
#include "aca/policy/when.h"
#include "trial.h"

using namespace aca;
using namespace aca::test;
using namespace std::chrono_literals;

namespace {

Object through_link(const std::string& link, const std::string& path) {
  return {.path = path, .links = {link}};
}

}  // namespace

TEST_CASE("each form of net spec matches what the manual says") {
  struct Case {
    std::string spec, hit, miss;
  };
  for (const auto& [spec, hit, miss] : std::vector<Case>{
           {"192.0.2.1", "192.0.2.1:9", "192.0.2.2:9"},
           {"192.0.2.64/26:80", "192.0.2.127:80", "192.0.2.128:80"},
           {"127.0.0.0/8:1024-65535", "127.9.9.9:1024", "127.9.9.9:1023"},
           {"127.0.0.1", "[::ffff:127.0.0.1]:1", "[::1]:1"},
           {"127.0.0.1", "0.0.0.0:1", "[::]:1"},
           {"[::1]:*", "[::]:1", "127.0.0.1:1"},
           {"[::ffff:192.0.2.0]/120", "192.0.2.9:1", "192.0.3.9:1"},
           {"[2001:db8::]/32:443", "[2001:db8::5]:443", "[2001:db9::5]:443"},
           {"[::/0]", "[2001:db8::5]:1", "192.0.2.1:1"},
           {"*:53", "[2001:db8::5]:53", "192.0.2.1:54"},
           {"*", "192.0.2.1:1", "unix:/s"},
           {"localhost:80", "127.0.0.1:80", "192.0.2.1:80"},
           {"unix:/r/*.sock", "unix:/r/a.sock", "unix:@/r/a.sock"},
           {"unix:@bus-*", "unix:@bus-/1", "unix:/bus-1"},
           {"UNIX:*", "unix:@any", "127.0.0.1:1"},
       }) {
    CAPTURE(spec, hit, miss);
    const Trial trial(rule("net", spec, "connect"));
    CHECK(words_of(trial.reach(Operation::Connect, hit)) == "connect");
    CHECK(error_of(trial.reach(Operation::Send, miss)) == EACCES);
  }
}

TEST_CASE("net rules go in order, and cover binds, listens and accepts") {
  const Trial trial(rule("net", "127.0.0.1:22", "!all") +
                    rule("net", "127.0.0.0/8:1024-65535", "all|log=1") +
                    rule("net", "127.0.0.1", "accept") + rule("net", "[::1]:0", "bind") +
                    rule("net", "unmatched", "connect"));
  CHECK(words_of(trial.reach(Operation::Accept, "127.0.0.1:22")) == "!accept");
  CHECK(words_of(trial.reach(Operation::Accept, "127.0.0.1:23")) == "accept");
  CHECK(words_of(trial.reach(Operation::Bind, "127.0.0.1:0")) == "bind");
  CHECK(words_of(trial.reach(Operation::Bind, "0.0.0.0:8080")) == "!bind");
  CHECK(words_of(trial.reach(Operation::Listen, "0.0.0.0:0")) == "!bind");
  CHECK(words_of(trial.reach(Operation::Listen, "0.0.0.0:40000")) == "!bind");
  CHECK(trial.reach(Operation::Listen, "[::1]:40000").findings.empty());
  CHECK(trial.reach(Operation::Connect, "[::ffff:127.0.0.1]:22").denial()->path == "127.0.0.1:22");
  CHECK(trial.reach(Operation::Connect, "unix:/s").findings.at(0).path == "unix:/s");
  const Address packet{.name = "AF_PACKET"};
  CHECK_FALSE(allowed(trial.judge({.operation = Operation::Bind, .address = &packet})));

  const Interest interest =
      Trial(rule("net", "unmatched", "all|!bind|accept:log=1")).policy.interest();
  CHECK(interest.refusable.has(Operation::Listen));
  CHECK(interest.recorded.has(Operation::Accept));
  CHECK_FALSE(
      interest.refusable.intersects({Operation::Connect, Operation::Send, Operation::Read}));
}

TEST_CASE("a bad address is named, with its place") {
  for (const auto& [spec, message] : std::vector<std::pair<std::string, std::string>>{
           {"300.1.1.1", "is not an address"},
           {"1.2.3", "is not an address"},
           {"0x7f.0x1", "is not an address"},
           {"", "is not an address"},
           {":80", "is not an address"},
           {"[::1", "is not an address"},
           {"https://example.org", "is not an address"},
           {"*.example.org", "is not an address"},
           {"::1", "needs brackets"},
           {"10.0.0.0/33", "prefix length from 0 to 32"},
           {"*:65536", "is not a port"},
           {"*:9-1", "is not a port"},
           {"unix:x", "must start with /"},
           {"unmatchd", "did you mean 'unmatched'"}}) {
    CHECK_THAT(load_error(rule("net", spec, "all")),
               has_text("--rule:1:12: ") && has_text(message));
  }
}

TEST_CASE("env rules pass or withhold by name") {
  const Trial trial(rule("env", "AWS_REGION", "pass") + rule("env", "AWS_*", "!pass") +
                    rule("env", "unmatched", "pass"));
  CHECK(trial.policy.passes_variable("AWS_REGION"));
  CHECK(trial.policy.passes_variable("aws_key"));
  CHECK_FALSE(trial.policy.passes_variable("AWS_KEY"));
  CHECK(trial.policy.interest().hides_environment);
  CHECK_FALSE(Trial(rule("env", "PATH", "pass")).policy.passes_variable("HOME"));
  CHECK(Trial(rule("/", "read")).policy.passes_variable("HOME"));
  CHECK_FALSE(Trial(rule("env", "unmatched", "pass")).policy.interest().hides_environment);
}

TEST_CASE("capability text is read as libcap does, with better messages") {
  constexpr CapabilityMask kTwo = 1U << CAP_CHOWN | 1U << CAP_NET_RAW;
  CHECK(parse_capabilities("CAP_NET_RAW, cap_chown=ep") == Capabilities{kTwo, kTwo, 0});
  CHECK(parse_capabilities("=") == Capabilities{});
  CHECK((parse_capabilities("all=i cap_chown-i").inheritable & kTwo) == 1U << CAP_NET_RAW);
  CHECK(describe_capabilities({1, 1, 0}) == "cap_chown=ep");
  CHECK_THAT(load_error(rule("cap", "/p", "cap_kill,cap_chwon=ep")),
             has_text("1:18: unknown capability 'cap_chwon'; did you mean 'cap_chown'?"));
  CHECK_THROWS_WITH(parse_capabilities("net_raw=ep"), has_text("did you mean 'cap_net_raw'?"));
  CHECK_THROWS_WITH(parse_capabilities("cap_chown"), has_text("is not capability text"));
  CHECK_THROWS_WITH(parse_capabilities(""), has_text("is not capability text"));
}

TEST_CASE("cap rules only lower, across layers and through links") {
  const Scratch scratch;
  const std::string text = rule("cap", "*/ping", "cap_net_raw,cap_kill=ep") +
                           rule("cap", "/x/*", "cap_kill,cap_chown=ep");
  const auto limit = [&](const Words& policies, const Object& program) {
    const auto found = load_policy({.policies = policies}).prepare(program, {}).capability_limit;
    return found ? describe_capabilities(*found) : "none";
  };
  const std::string one = scratch.policy_file(text);
  CHECK(limit({one}, file("/x/ping")) == "cap_kill,cap_net_raw=ep");
  CHECK(limit({one}, file("/y/p")) == "none");
  CHECK(limit({one}, through_link("/t/ping", "/x/p")) == "cap_kill=ep");
  CHECK(limit({one, scratch.policy_file(rule("cap", "unmatched", "cap_chown=eip"))},
              file("/x/p")) == "cap_chown=ep");
  CHECK(limit({scratch.policy_file(text + rule("cap", "unmatched", "="))},
              through_link("/t/ping", "/y/p")) == "=");
}

TEST_CASE("a time is an offset, an ISO date or an epoch, and nothing ambiguous") {
  const auto offset = [](const char* when) {
    return parse_clock_offset(when, std::chrono::system_clock::time_point(1'893'456'000s + 250ms));
  };
  CHECK(offset("+90") == 90s);
  CHECK(offset("-1d12h") == -36h);
  CHECK(offset("+10y") == 87'600h);
  CHECK(offset("@1893456001") == 750ms);
  CHECK(offset("2030-01-01T02:00:00.25+01:00") == 1h);
  CHECK(offset("2030-01-01 00:01Z") == 59'750ms);
  CHECK(std::chrono::abs(offset("2030-01-01")) < 15h);
  CHECK_THROWS_WITH(offset("01/02/2030"),
                    has_text("ambiguous") && has_text("2030-01-31") && has_text("@EPOCH"));
  CHECK_THROWS_WITH(offset("3600"), has_text("needs a sign"));
  for (const char* when :
       {"", "+", "+1M", "+1d2", "2030-02-30", "2030-01-01T25:00", "@-1", "tomorrow"}) {
    CHECK_THROWS_WITH(offset(when), has_text("is not a valid time"));
  }
  for (const char* when : {"+300y", "-61y", "+99999999999999999999y", "1969-12-30", "2300-01-01"}) {
    CHECK_THROWS_WITH(offset(when), has_text("out of range"));
  }
  CHECK_THAT(load_error(rule("time", "date", "1.2.2030")),
             has_text("--rule:1:21: '1.2.2030' is ambiguous"));
}

TEST_CASE("time rules match a command's name or its file") {
  const Trial trial(rule("time", "date", "+1h") + rule("time", "/o/", "-1h") +
                    rule("time", "py*", "+2h"));
  const auto offset = [&](const Object& program) {
    return trial.policy.prepare(program, {}).clock_offset;
  };
  CHECK(offset(file("/o/date")) == 1h);
  CHECK(offset(through_link("/x/date", "/o/busybox")) == 1h);
  CHECK(offset(file("/o/other")) == -1h);
  CHECK(offset(file("/x/python3")) == 2h);
  CHECK_FALSE(offset(file("/py/update")).has_value());
  CHECK_FALSE(trial.policy.prepare(file("/o/date"), {1}).clock_offset.has_value());
  CHECK(trial.policy.interest().shifts_clock);
}
