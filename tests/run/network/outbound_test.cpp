#include <netinet/in.h>
#include <unistd.h>

#include <csignal>
#include <sstream>

#include "support/peers.h"

namespace aca::test {
namespace {

TEST_CASE("each way to a peer reaches the allowed one and not the other") {
  const auto [kind, step] = GENERATE(table<std::string, std::string>({{"tcp", "connect"},
                                                                      {"tcp", "fastopen"},
                                                                      {"udp", "sendto"},
                                                                      {"udp", "sendmsg"},
                                                                      {"tcp6", "connect"},
                                                                      {"udp6", "sendto"},
                                                                      {"udp6", "sendmsg"}}));
  CAPTURE(kind, step);
  SKIP_UNLESS(!kind.ends_with('6') || has_ipv6(), "loopback has no IPv6 address");
  const Scratch scratch;
  const int type = kind.starts_with("tcp") ? SOCK_STREAM : SOCK_DGRAM;
  const std::string host = kind.ends_with('6') ? "[::1]:0" : "127.0.0.1:0";
  const Peer allowed(type, host);
  const Peer forbidden(type, host);
  const std::string policy =
      net_rule(allowed.address(), "connect|log=1") + net_rule("unmatched", "!all|log=1");

  CHECK(scratch
            .acarun(policy, with_socket({kind, step, forbidden.address(), step, allowed.address()}))
            .out == "EACCES\nOK\n");
  CHECK(eventually([&] { return allowed.arrivals() == 1; }));
  CHECK(forbidden.arrivals() == 0);
  const auto events = scratch.events("op = 'connect'");
  REQUIRE(events.size() == 2);
  CHECK(events[0].at("path") + " " + events[0].at("verdict") == forbidden.address() + " deny");
  CHECK(events[1].at("path") + " " + events[1].at("verdict") == allowed.address() + " allow");
}

TEST_CASE("another spelling of an address is judged as that address") {
  SKIP_UNLESS(has_ipv6(), "loopback has no IPv6 address");
  const Scratch scratch;
  const Peer peer(SOCK_DGRAM, "127.0.0.1:0");
  const std::string mapped = "[::ffff:127.0.0.1]:" + peer.port();
  for (const Words& steps :
       {Words{"udp", "sendto", "0.0.0.0:" + peer.port()}, Words{"udp6", "sendto", mapped},
        Words{"udp6", "sendto", peer.address()}, Words{"udp", "unspec", "sendto", peer.address()},
        Words{"udp", "unspec", "sendmsg", peer.address()}}) {
    CAPTURE(steps);
    CHECK(scratch
              .acarun(net_rule(peer.address(), "!all") + net_rule("unmatched", "all"),
                      with_socket(steps))
              .out == "EACCES\n");
    CHECK(peer.arrivals() == 0);
    CHECK(scratch.acarun(net_rule(peer.address(), "connect"), with_socket(steps)).out == "OK\n");
    CHECK(eventually([&] { return peer.arrivals() == 1; }));
  }
}

TEST_CASE("an address that the kernel ignores is not judged") {
  const Scratch scratch;
  const Peer peer(SOCK_STREAM, "127.0.0.1:0");
  const Peer other(SOCK_STREAM, "127.0.0.1:0");
  const Words steps{"tcp",           "connect", peer.address(), "sendto",
                    other.address(), "thread",  "sendmsg",      other.address(),
                    "unspec",        "connect", other.address()};
  CHECK(scratch.acarun(net_rule(peer.address(), "connect"), with_socket(steps)).out ==
        "OK\nOK\nOK\nOK\n");
  CHECK(other.arrivals() == 0);
}

TEST_CASE("a batch goes out up to its first forbidden message, and its lengths come back") {
  const Scratch scratch;
  const Peer allowed(SOCK_DGRAM, "127.0.0.1:0");
  const Peer forbidden(SOCK_DGRAM, "127.0.0.1:0");
  const std::string& yes = allowed.address();
  const std::string& no = forbidden.address();
  const Words steps{"udp",
                    "sendmmsg",
                    yes + "," + yes + "," + yes,
                    "sendmmsg",
                    yes + "," + no + "," + yes,
                    "sendmmsg",
                    no + "," + yes};
  CHECK(scratch.acarun(net_rule(yes, "connect"), with_socket(steps)).out ==
        "5 5 5 sent 3\n5 0 0 sent 1\n0 0 EACCES\n");
  CHECK(allowed.arrivals() == 4);
  CHECK(forbidden.arrivals() == 0);
}

TEST_CASE("one Unix socket takes one rule, however it is named") {
  const Scratch scratch;
  const auto [type, kind, step] =
      GENERATE(table<int, std::string, std::string>({{int{SOCK_STREAM}, "stream", "connect"},
                                                     {int{SOCK_DGRAM}, "datagram", "sendto"},
                                                     {int{SOCK_DGRAM}, "datagram", "sendmsg"}}));
  CAPTURE(step);
  const Peer allowed(type, "unix:" + scratch.path("yes"));
  const Peer forbidden(type, "unix:" + scratch.path("no"));
  const Peer abstract(type, "unix:@" + scratch.path("yes"));
  scratch.symlink("yes", "to-yes");
  scratch.symlink("no", "to-no");
  const Words steps{kind, "thread",           step, "unix:no",      step, "unix:to-no",
                    step, abstract.address(), step, "unix:missing", step, "unix:to-yes"};

  CHECK(scratch.acarun(net_rule(allowed.address(), "connect"), with_socket(steps)).out ==
        "EACCES\nEACCES\nEACCES\nENOENT\nOK\n");
  CHECK(allowed.arrivals() == 1);
  CHECK(forbidden.arrivals() + abstract.arrivals() == 0);
  CHECK(scratch
            .acarun(net_rule(abstract.address(), "connect"),
                    with_socket({kind, step, abstract.address()}))
            .out == "OK\n");
  CHECK(abstract.arrivals() == 1);
}

TEST_CASE("reaching a socket's file needs write on it") {
  const Scratch scratch;
  const Peer allowed(SOCK_STREAM, "unix:" + scratch.path("yes"));
  const Peer forbidden(SOCK_STREAM, "unix:" + scratch.path("no"));
  CHECK(scratch
            .acarun(all_but("no", "read"),
                    with_socket({"stream", "connect", "unix:no", "connect", "unix:yes"}))
            .out == "EACCES\nOK\n");
  CHECK(allowed.arrivals() == 1);
  CHECK(forbidden.arrivals() == 0);
}

TEST_CASE("a thread that rewrites the address never reaches the forbidden peer") {
  const std::string call = GENERATE("connect", "sendto", "sendmsg", "sendmmsg");
  CAPTURE(call);
  const Scratch scratch;
  const Peer allowed(SOCK_DGRAM, "127.0.0.1:0");
  const Peer forbidden(SOCK_DGRAM, "127.0.0.2:" + allowed.port());
  const Words race = tracee({"race-address", call, word(scaled(call == "connect" ? 20000 : 2000)),
                             allowed.address(), forbidden.address()});

  std::istringstream counts(scratch.acarun(net_rule(allowed.address(), "connect"), race).out);
  long passed = 0;
  long refused = 0;
  counts >> passed >> refused;
  CHECK(passed > 0);
  CHECK(refused > 0);
  CHECK(allowed.arrivals() > 0);
  CHECK(forbidden.arrivals() == 0);
}

TEST_CASE("a connect that a signal interrupts is recorded, since it goes on") {
  const Scratch scratch;
  const Peer peer(SOCK_STREAM, "127.0.0.1:0", 0);
  const Client fills_the_queue("127.0.0.1:0", peer.address());
  Process caller = scratch.start(scratch.confined(
      net_rule(peer.address(), "connect|log=1"),
      with_socket({"tcp", "catch", "interrupt", "pid", "connect", peer.address()})));
  const pid_t pid = std::stoi(caller.await_output("\n"));
  REQUIRE(eventually([&] { return process_state(pid) == 'S'; }));
  ::kill(pid, SIGUSR1);
  CHECK(caller.wait().out.ends_with("signal\nEINTR\n"));
  CHECK(scratch.events("op = 'connect' AND errno = " + word(EINTR)).size() == 1);
}

TEST_CASE("read, write, send and recv on a connected socket cause no stop") {
  const Scratch scratch;
  const Finished run =
      scratch.acarun(net_rule("127.0.0.1", "all|log=1"), tracee({"traffic", "1000"}));
  REQUIRE(run.status == 0);
  // Each stop would count as a sleep. A busy machine can add a few.
  CHECK(std::stoi(run.out) < 100);
}

TEST_CASE("source routes are refused where rules restrict the network") {
  const Scratch scratch;
  const Peer peer(SOCK_DGRAM, "127.0.0.1:0");
  const Words routing = with_socket({"udp", "sendrouted", peer.address(), "route"});
  CHECK(scratch.acarun(net_rule(peer.address(), "connect"), routing).out == "EACCES\nEACCES\n");
  const std::string native = scratch.run(routing).out;
  CHECK(native.find("EACCES") == std::string::npos);
  CHECK(scratch.acarun(net_rule("unmatched", "all|log=1"), routing).out == native);
}

TEST_CASE("sockets that hide their peers are refused where rules restrict the network") {
  const Scratch scratch;
  const auto open = [](int family, int type, int protocol) {
    return call("socket", family, type, protocol);
  };
  const Words hiding = tracee(open(AF_PACKET, SOCK_RAW, 0) + open(AF_INET, SOCK_RAW, IPPROTO_RAW) +
                              open(AF_INET, SOCK_RAW | SOCK_CLOEXEC, IPPROTO_UDP));
  const std::string one_denial = net_rule("127.0.0.2", "!all") + net_rule("unmatched", "all");
  CHECK(scratch.acarun(one_denial, hiding).out == "EACCES\nEACCES\nEACCES\n");
  CHECK(scratch.acarun(net_rule("unmatched", "all|log=1"), hiding).out == scratch.run(hiding).out);
  CHECK(scratch.acarun(one_denial, tracee(open(AF_INET, SOCK_STREAM, IPPROTO_SCTP))).out ==
        "EACCES\n");

  const Words other_family = tracee(open(AF_ALG, SOCK_SEQPACKET, 0));
  CHECK(scratch.acarun(net_rule("*", "all"), other_family).out == "EACCES\n");
  CHECK(scratch.acarun(one_denial, other_family).out == scratch.run(other_family).out);
}

TEST_CASE("socketpair and netlink are free") {
  const Scratch scratch;
  const Words calls = call("socket", AF_NETLINK, int{SOCK_RAW}, 0) +
                      call("bind", "@0", "hex:100000000000000000000000", 12) +
                      call("socketpair", AF_UNIX, int{SOCK_STREAM}, 0, "buffer:8");
  CHECK(scratch.acarun(net_rule("unmatched", "!all"), tracee(calls)).out == "OK\nOK\nOK\n");
}

TEST_CASE("faulty socket calls fail as without acarun") {
  const Scratch scratch;
  const std::string loopback = "hex:020000007f0000010000000000000000";
  const Words calls =
      tracee(call("socket", AF_INET, int{SOCK_DGRAM}, 0) + call("connect", "@0", 8, 16) +
             call("connect", "@0", loopback, 8) + call("connect", "@0", loopback, 200) +
             call("connect", 99, loopback, 16) + call("bind", 1, loopback, 16) +
             call("bind", "@0", loopback, -1) + call("sendmsg", "@0", 8, 0) +
             call("sendmsg", "@0", "buffer:56", 0) + call("sendmmsg", "@0", 8, 2, 0) +
             call("sendmmsg", "@0", 8, 0, 0) + call("listen", "@0", 1) + call("listen", 99, 1) +
             call("listen", 1, 1) + call("accept4", "@0", 0, 0, 0) + call("accept4", 99, 0, 0, 0) +
             call("accept4", 1, 0, 0, 0) + call("accept4", "@0", 0, 0, 1));
  CHECK(scratch.acarun(net_rule("unmatched", "all|log=1"), calls).out == scratch.run(calls).out);
}

TEST_CASE("asyncio works with all network denied", "[host]") {
  const auto python = find_tool("python3");
  SKIP_UNLESS(python, "python3 is not installed");
  const Scratch scratch;
  const Finished run = scratch.acarun(
      net_rule("unmatched", "!all"),
      {*python, "-c", "import asyncio; print(asyncio.run(asyncio.to_thread(lambda: 'done')))"},
      {"--fail-on-deny"});
  CHECK(run.out == "done\n");
  CHECK(run.status == 0);
}

TEST_CASE("a bad address is reported with its place, and the command does not run") {
  const Scratch scratch;
  const Finished run =
      scratch.acarun("\n" + net_rule("127.0.0.1:99999", "all"), tracee({"echo", "ran"}));
  CHECK(run.status == 125);
  CHECK(run.out.empty());
  CHECK(run.err.find(".aca:2:") != std::string::npos);
}

}  // namespace
}  // namespace aca::test
