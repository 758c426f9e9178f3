#include <csignal>

#include "support/peers.h"

namespace aca::test {
namespace {

// What goes in front of acarun: nothing, or what refuses pidfd_getfd as a container does.
Words either_way_to_sockets() {
  return GENERATE(false, true) ? tracee({"failing", "pidfd_getfd", word(EPERM), "--"}) : Words();
}

std::string accepts_only_first_address() {
  return net_rule("127.0.0.1", "all|log=1") + net_rule("127.0.0.2", "bind|connect|log=1");
}

std::string next_line(Process& process) {
  const std::string line = process.await_output("\n");
  return line.substr(0, line.size() - 1);
}

// A tracee that listens on loopback, and then takes `steps`.
struct Server {
  Server(const Scratch& scratch, const Words& steps, const Words& front = {})
      : process(scratch.start(
            front +
            scratch.confined(
                accepts_only_first_address(),
                with_socket(Words{"tcp", "bind", "127.0.0.1:0", "listen", "name"} + steps)))) {
    process.await_output("OK\nOK\n");
    address = next_line(process);
  }

  Process process;
  std::string address;
};

TEST_CASE("bind is judged by its address") {
  const Scratch scratch;
  const std::string kind = GENERATE("tcp", "udp");
  const Words steps{kind, "bind", "127.0.0.2:0", "bind", "127.0.0.1:0"};
  CHECK(scratch.acarun(net_rule("127.0.0.1", "bind"), with_socket(steps)).out == "EACCES\nOK\n");

  const Words unspecified = with_socket({kind, "confine", "unspec", "bind", "0.0.0.0:0"});
  CHECK(scratch.acarun(net_rule("127.0.0.1", "bind"), unspecified).out == "EACCES\n");
  CHECK(scratch.acarun(net_rule("0.0.0.0", "bind"), unspecified).out == "OK\n");
}

TEST_CASE("binding a socket's file needs write too, and keeps the name as given") {
  const Scratch scratch;
  scratch.write("taken", "");
  const Words steps = with_socket(
      {"stream", "thread", "bind", "unix:no", "bind", "unix:taken", "bind", "unix:./yes", "name"});
  const std::string policy = GENERATE_REF(
      all_but("no", "read"), net_rule("unix:*/no", "!all") + net_rule("unmatched", "all"));
  CHECK(scratch.acarun(policy, steps).out == "EACCES\nEADDRINUSE\nOK\nunix:./yes\n");
  CHECK_FALSE(scratch.exists("no"));
  CHECK(scratch.exists("yes"));
}

TEST_CASE("listening on an unbound socket is a bind to all addresses") {
  const Scratch scratch;
  const Words front = either_way_to_sockets();
  const Words steps = with_socket({"tcp", "confine", "listen"});
  CHECK(scratch.run(front + scratch.confined(net_rule("127.0.0.1", "all"), steps)).out ==
        "EACCES\n");
  CHECK(scratch.run(front + scratch.confined(net_rule("0.0.0.0", "bind"), steps)).out == "OK\n");
}

TEST_CASE("a thread that swaps the descriptor cannot make another socket listen") {
  const Scratch scratch;
  CHECK(scratch.acarun(net_rule("127.0.0.1", "bind"), tracee({"race-listen", word(scaled(200))}))
            .out == "listens\ndoes not listen\n");
}

TEST_CASE("accept turns a forbidden peer away and goes on waiting") {
  const Scratch scratch;
  const Words front = either_way_to_sockets();
  Server server(scratch, GENERATE(Words{"accept"}, Words{"thread", "accept"}), front);
  const Client forbidden("127.0.0.2:0", server.address);
  CHECK(forbidden.is_turned_away());
  const Client allowed("127.0.0.1:0", server.address);
  CHECK(server.process.wait().out.ends_with(server.address + "\n" + allowed.address() + "\n"));

  const auto events = scratch.events("op = 'accept'");
  REQUIRE(events.size() == 2);
  CHECK(events[0].at("path") + " " + events[0].at("verdict") == forbidden.address() + " deny");
  CHECK(events[1].at("path") + " " + events[1].at("verdict") == allowed.address() + " allow");
}

TEST_CASE("after a forbidden peer, an accept that may not wait gives EAGAIN") {
  const Scratch scratch;
  Server server(scratch,
                GENERATE(Words{"nonblock"}, Words{"timeout", "30"}) + Words{"pause", "accept"});
  const Client forbidden("127.0.0.2:0", server.address);
  server.process.write("\n");
  CHECK(next_line(server.process) == "EAGAIN");
  CHECK(forbidden.is_turned_away());
}

TEST_CASE("a connection that was reset before the accept still has its peer") {
  const Scratch scratch;
  Server server(scratch, {"pause", "accept"});
  Client client("127.0.0.1:0", server.address);
  client.reset();
  server.process.write("\n");
  CHECK(next_line(server.process) == client.address());
}

TEST_CASE("a signal ends an accept, or restarts it, as its handler asks") {
  const Scratch scratch;
  const std::string handling = GENERATE("restart", "interrupt");
  Server server(scratch, {"thread", "catch", handling, "pid", "accept"});
  const pid_t pid = std::stoi(next_line(server.process));
  REQUIRE(eventually([&] { return process_state(pid) == 'S'; }));
  ::tgkill(pid, pid, SIGUSR1);
  CHECK(next_line(server.process) == "signal");
  if (handling == "restart") {
    const Client client("127.0.0.1:0", server.address);
    CHECK(next_line(server.process) == client.address());
  } else {
    CHECK(next_line(server.process) == "EINTR");
  }
}

TEST_CASE("accepting on a Unix socket is judged by the file that it was bound to") {
  const Scratch scratch;
  scratch.make_directory("elsewhere");
  const bool may_accept = GENERATE(true, false);
  const std::string address = "unix:" + scratch.path("door");
  const std::string policy = net_rule(address, may_accept ? "bind|accept" : "bind") +
                             net_rule("unix:*", may_accept ? "!all" : "all");
  Process server = scratch.start(
      scratch.confined(policy, with_socket({"stream", "bind", "unix:door", "cd", "elsewhere",
                                            "listen", "nonblock", "pause", "accept"})));
  server.await_output("OK\nOK\n");
  const Client client("unix:" + scratch.path("client"), address);
  server.write("\n");
  CHECK(next_line(server) == (may_accept ? client.address() : "EAGAIN"));
}

TEST_CASE("no other thread gets to read from a forbidden connection") {
  const Scratch scratch;
  const Words front = either_way_to_sockets();
  const Words race = tracee({"race-accept", word(scaled(100))});
  CHECK(scratch.run(front + scratch.confined(accepts_only_first_address(), race)).out == "0\n");
  CHECK(scratch.acarun(net_rule("127.0.0.0/8", "all"), race).out == word(scaled(100)) + "\n");
}

TEST_CASE("a pool of threads that block in accept serves every client") {
  const Scratch scratch;
  const Words pool = tracee({"echo-pool", "8", word(scaled(100))});
  const Finished run =
      scratch.run(either_way_to_sockets() + scratch.confined(accepts_only_first_address(), pool));
  CHECK(run.out == word(scaled(100)) + "\n");
  CHECK(run.status == 0);
}

TEST_CASE("the shipped loopback policy lets a local server and its clients work") {
  const Scratch scratch;
  const auto run_under = [&](const std::string& policy) {
    return scratch.run(Words{program("acarun"), "-p", policy, "--"} +
                       tracee({"echo-pool", "2", "5"}));
  };
  CHECK(run_under("loopback").out == "5\n");
  CHECK(run_under("no-network").err.find("bind: EACCES") != std::string::npos);
}

TEST_CASE("the network example runs", "[host]") {
  SKIP_UNLESS(find_tool("python3"), "python3 is not installed");
  const Finished run = Scratch().run({example("network")});
  CHECK(run.out.find("127.0.0.1: connected\n127.0.0.2: Permission denied") != std::string::npos);
  CHECK(run.status == 0);
}

}  // namespace
}  // namespace aca::test
