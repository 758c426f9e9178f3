#include <sys/socket.h>
#include <sys/un.h>
#include <sys/wait.h>

#include <csignal>

#include "aca/base/files.h"
#include "aca/base/path.h"
#include "steered.h"

namespace aca::test {
namespace {

constexpr std::string_view kResetOrder{"\x09\0\0\0\x05\0\0\0reset", 13};

// By way of the folder's descriptor, since the path may be too long.
bool connect_to_control(const Fd& socket, const std::string& path) {
  const auto folder = open_at(AT_FDCWD, std::string(parent_of(path)), O_PATH);
  sockaddr_un address{.sun_family = AF_UNIX};
  ("/proc/self/fd/" + word(folder->get()) + "/demo")
      .copy(address.sun_path, sizeof address.sun_path);
  return ::connect(socket.get(), reinterpret_cast<sockaddr*>(&address), sizeof address) == 0;
}

Fd control_client(const std::string& path, std::string_view bytes) {
  Fd socket(::socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0));
  REQUIRE(connect_to_control(socket, path));
  ::send(socket.get(), bytes.data(), bytes.size(), MSG_NOSIGNAL);
  return socket;
}

std::string next_bytes_from(const Fd& socket) {
  std::string bytes(1000, '\0');
  bytes.resize(static_cast<std::size_t>(std::max(::read(socket.get(), bytes.data(), 1000), 0L)));
  return bytes;
}

void in_short_lived_child(const std::function<void()>& action) {
  const pid_t child = ::fork();
  if (child == 0) {
    action();
    ::_exit(0);
  }
  ::waitpid(child, nullptr, 0);
}

TEST_CASE("nothing inside is served, or can touch the socket") {
  const Scratch scratch;
  Steered sandbox(scratch);
  sandbox.actl({"--timeadd", "date=1"});
  CHECK(has(sandbox.inside("actl --reset"), "modify_policy"));
  CHECK(has(sandbox.inside("actl --query"), "never"));
  const std::string socket = sandbox.socket();
  const std::string folder(parent_of(socket));
  scratch.symlink(socket, "short");
  CHECK(sandbox.result_of(call("socket", AF_UNIX, int{SOCK_STREAM}, 0) +
                          call("connect", "@0", "unix:short", 110)) == "EACCES");
  CHECK(sandbox.result_of(call("unlinkat", AT_FDCWD, socket, 0)) == "EACCES");
  CHECK(sandbox.result_of(call("fchmodat", AT_FDCWD, folder, 0777)) == "EACCES");
  CHECK(sandbox.result_of(call("renameat2", AT_FDCWD, folder, AT_FDCWD, "away", 0)) == "EACCES");

  // From another sandbox, which has no name and does not judge connections.
  const Finished other = scratch.acarun(
      all_but("nothing"), tracee(call("socket", AF_UNIX, int{SOCK_STREAM}, 0) +
                                 call("connect", "@0", "unix:short", 110) +
                                 call("write", "@0", "hex:09000000050000007265736574", 13) +
                                 call("read", "@0", "buffer:200", 200)));
  CHECK(other.out == "OK\nOK\nOK\nOK\n");
  CHECK(sandbox.actl({"--howmany"}) == "1\n");
  CHECK_FALSE(next_bytes_from(control_client(socket, kResetOrder)).empty());
  CHECK(sandbox.actl({"--howmany"}) == "0\n");
}

TEST_CASE("a modify_policy block lets a process inside steer") {
  const Scratch scratch;
  Steered sandbox(scratch, {"-p", scratch.policy_file("acl modify_policy\n  allow\n")});
  CHECK(sandbox.inside("actl --timeadd date=1; actl --howmany") == "1\n");
  CHECK(has(sandbox.inside("actl --sandbox other --reset"), "no other sandbox"));
}

TEST_CASE("a connection serves only the living process that made it") {
  const Scratch scratch;
  Steered sandbox(scratch);
  sandbox.actl({"--timeadd", "date=1"});
  const std::string path = sandbox.socket();
  const auto order_reset = [](const Fd& socket) {
    ::send(socket.get(), kResetOrder.data(), kResetOrder.size(), MSG_NOSIGNAL);
  };

  const Fd passed_on = control_client(path, "");
  in_short_lived_child([&] { order_reset(passed_on); });
  CHECK(next_bytes_from(passed_on).empty());

  const Fd inherited(::socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0));
  in_short_lived_child([&] { connect_to_control(inherited, path); });
  order_reset(inherited);
  CHECK(next_bytes_from(inherited).empty());
  CHECK(sandbox.actl({"--howmany"}) == "1\n");
}

TEST_CASE("another user is refused, even with the way open", "[root]") {
  const Scratch scratch;
  Steered sandbox(scratch);
  const std::string path = sandbox.socket();
  ::chmod(path.c_str(), 0666);
  ::chmod(std::string(parent_of(path)).c_str(), 0711);
  const Fd socket(::socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0));
  const auto folder = open_at(AT_FDCWD, std::string(parent_of(path)), O_PATH);
  in_short_lived_child([&] {
    const sockaddr_un address{AF_UNIX, "demo"};
    if (::fchdir(folder->get()) == 0 && ::setuid(kOrdinaryUser) == 0 &&
        ::connect(socket.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0) {
      write_all(socket.get(), kResetOrder);
      char byte = 0;
      ::recv(socket.get(), &byte, 1, MSG_PEEK);
    }
  });
  CHECK(has(next_bytes_from(socket), "another user"));
}

TEST_CASE("garbage, an oversized message and stalled clients disturb nothing") {
  const Scratch scratch;
  Steered sandbox(scratch);
  const std::string path = sandbox.socket();
  CHECK(next_bytes_from(control_client(path, "GET / HTTP/1.0\r\n\r\n")).empty());
  CHECK(next_bytes_from(control_client(path, {"\x03\0\0\0xyz", 7})).empty());
  CHECK(has(next_bytes_from(control_client(path, {"\x07\0\0\0\x03\0\0\0add", 11})), "no such"));
  std::vector<Fd> stalled(100);
  for (Fd& client : stalled) {
    client = control_client(path, kResetOrder.substr(0, 6));
  }
  CHECK(sandbox.inside("echo alive") == "alive\n");
  CHECK(sandbox.actl({"--howmany"}) == "0\n");
  CHECK(sandbox.end().status == 0);
}

TEST_CASE("a name is taken while its sandbox runs, and no longer") {
  const Scratch scratch;
  const Words second{program("acarun"), "--name", "demo", "--", "true"};
  Steered sandbox(scratch);
  const std::string path = sandbox.socket();
  const Finished clash = scratch.run(second);
  CHECK(clash.status == 125);
  CHECK(has(clash.err, "running already"));
  CHECK(sandbox.actl({"--sandbox", path, "--howmany"}) == "0\n");
  sandbox.end();
  CHECK_FALSE(scratch.exists(path));

  REQUIRE(::mknod(path.c_str(), S_IFSOCK | 0600, 0) == 0);
  CHECK(sandbox.actl({"--list"}).empty());
  CHECK(has(sandbox.attempt({"--status"}).err, "no sandbox"));
  CHECK(scratch.run(second).status == 0);
  CHECK(scratch.run({program("acarun"), "--name", "../up", "--", "true"}).status == 125);
}

}  // namespace
}  // namespace aca::test
