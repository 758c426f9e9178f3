#include <sys/socket.h>

#include <cerrno>

#include "acts.h"

namespace aca::test {
namespace {

Words talking(const char* family, int type) {
  return {"converse", family, word(type)};
}

TEST_CASE("operations on IP sockets") {
  const Words stream = talking("inet", SOCK_STREAM);
  const Words datagrams = talking("inet", SOCK_DGRAM);
  try_each({
      {"inet_stream_bind ip=127.0.0.2 port=0", stream, "bind EPERM"},
      {"inet_stream_listen ip=127.0.0.1", stream, "listen EPERM"},
      {"inet_stream_connect ip=127.0.0.1", stream, "connect EPERM"},
      {"inet_stream_accept ip=127.0.0.2", stream, "accept EAGAIN"},
      {"inet_dgram_bind ip=127.0.0.2", datagrams, "bind EPERM"},
      {"inet_dgram_send ip=127.0.0.1", datagrams, "send EPERM"},
      {"inet_dgram_recv ip=127.0.0.2", datagrams, "recv EAGAIN"},
      {"use_netlink_socket", call("socket", AF_NETLINK, int{SOCK_DGRAM}, 0)},
      {"use_packet_socket", call("socket", AF_PACKET, int{SOCK_DGRAM}, 0)},
  });
}

TEST_CASE("operations on raw sockets", "[root]") {
  const Words raw = talking("inet", SOCK_RAW);
  SKIP_UNLESS(Scratch().run(tracee(raw)).out == "OK\n", "raw sockets need CAP_NET_RAW");
  try_each({
      {"inet_raw_bind ip=127.0.0.2 proto=1", raw, "bind EPERM"},
      {"inet_raw_send ip=127.0.0.1 proto=1", raw, "send EPERM"},
      {"inet_raw_recv ip=127.0.0.2 proto=1", raw, "recv EAGAIN"},
  });
}

TEST_CASE("operations on Unix sockets") {
  for (const auto& [name, type] :
       {std::pair{"unix_stream", SOCK_STREAM}, {"unix_seqpacket", SOCK_SEQPACKET}}) {
    const Words act = talking("unix", type);
    try_each({
        {name + word(R"(_bind addr="socket-2")"), act, "bind EPERM"},
        {name + word(R"(_listen addr="socket-1")"), act, "listen EPERM"},
        {name + word(R"(_connect addr="socket-1")"), act, "connect EPERM"},
        {name + word(R"(_accept addr="socket-2")"), act, "accept EAGAIN"},
    });
  }
  const Words datagrams = talking("unix", SOCK_DGRAM);
  try_each({
      {R"(unix_dgram_bind addr="socket-2")", datagrams, "bind EPERM"},
      {R"(unix_dgram_send addr="socket-1")", datagrams, "send EPERM"},
      {R"(unix_dgram_recv addr="socket-2")", datagrams, "recv EAGAIN"},
      {R"(mksock path="~/socket-2")", datagrams, "bind EPERM"},
  });
}

TEST_CASE("a block is about one type of socket, and knows a socket's file by either name") {
  const Scratch scratch;
  const std::string policy =
      in_folder(scratch, "acl unix_stream_connect\ndeny addr=\"~/socket-1\"");
  CHECK(scratch.acarun(policy, tracee(talking("unix", SOCK_STREAM))).out == "connect EPERM\n");
  CHECK(scratch.acarun(policy, tracee(talking("unix", SOCK_SEQPACKET))).out == "OK\n");
  CHECK(scratch.acarun("acl inet_stream_bind\ndeny", tracee(talking("inet", SOCK_DGRAM))).out ==
        "OK\n");
}

TEST_CASE("a socket's type is found among threads, and where pidfd_getfd is refused") {
  const Words container = GENERATE(Words(), tracee({"failing", "pidfd_getfd", word(EPERM), "--"}));
  const Scratch scratch;
  const std::string policy = "acl unix_stream_listen\ndeny\nacl unix_seqpacket_connect\ndeny";
  const auto outcome = [&](int type) {
    const Words command = tracee(Words{"in-thread"} + talking("unix", type));
    return scratch.run(container + scratch.confined(policy, command)).out;
  };
  CHECK(outcome(SOCK_STREAM) == "listen EPERM\n");
  CHECK(outcome(SOCK_SEQPACKET) == "connect EPERM\n");
  CHECK(outcome(SOCK_DGRAM) == "OK\n");
}

TEST_CASE("no way of reading shows a denied datagram") {
  const Scratch scratch;
  const std::string policy =
      "acl inet_dgram_recv\ndeny ip=127.0.0.2\nacl unix_dgram_recv\ndeny addr=\"socket-2\"";
  for (const char* how : {"recv", "peek", "recvmsg", "recvmmsg", "read", "readv", "preadv2"}) {
    CAPTURE(how);
    CHECK(scratch.acarun(policy, tracee({"sift", "inet", how})).out == "b3 d3 ");
    CHECK(scratch.acarun(policy, tracee({"sift", "unix", how, "threaded"})).out == "b3 d3 ");
    CHECK(scratch.acarun(policy, tracee({"sift", "inet", how}), {"--permissive"}).out ==
          "a2 b3 c2 d3 ");
  }
  CHECK(scratch.acarun(policy, tracee({"sift", "unix", "splice"})).out == "recv EINVAL\n");
}

TEST_CASE("an operation on a socket can make a transition") {
  const Scratch scratch;
  const std::string policy =
      "acl unix_stream_listen\nallow transition=\"serving\"\n"
      "acl unix_stream_connect task.domain=\"serving\"\ndeny";
  CHECK(scratch.acarun(policy, tracee(talking("unix", SOCK_STREAM))).out == "connect EPERM\n");
}

}  // namespace
}  // namespace aca::test
