// Sockets of one process that talk to each other over loopback or in the working folder.

#include <arpa/inet.h>
#include <fcntl.h>
#include <poll.h>
#include <sys/socket.h>
#include <sys/uio.h>
#include <sys/un.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <string>
#include <thread>

#include "tracees/tracee.h"

namespace aca::tracee {
namespace {

// Ends the process at the first step that fails.
long converse_step(const char* name, long result) {
  if (result < 0) {
    const int error = errno;
    std::printf("%s ", name);
    errno = error;
    report(-1);
    std::exit(0);
  }
  return result;
}

// Number N is bound to 127.0.0.N, or to the file socket-N.
class Talker {
 public:
  Talker(std::string_view family, int type, int number)
      : socket_(must(::socket(family == "unix" ? AF_UNIX : AF_INET, type,
                              (type & ~SOCK_NONBLOCK) == SOCK_RAW ? IPPROTO_ICMP : 0),
                     "socket")) {
    if (family == "unix") {
      sockaddr_un& file = *reinterpret_cast<sockaddr_un*>(&name_);
      file.sun_family = AF_UNIX;
      std::snprintf(file.sun_path, sizeof file.sun_path, "socket-%d", number);
      ::unlink(file.sun_path);
    } else {
      *reinterpret_cast<sockaddr_in*>(&name_) = {
          AF_INET, 0, {htonl(INADDR_LOOPBACK - 1 + static_cast<unsigned>(number))}};
    }
    converse_step("bind", ::bind(socket_, name(), size_));
    must(::getsockname(socket_, name(), &size_), "getsockname");
  }

  int get() const { return socket_; }
  int connect_to(Talker& peer) const { return ::connect(socket_, peer.name(), peer.size_); }
  long send_to(Talker& peer, std::string_view text) const {
    return ::sendto(socket_, text.data(), text.size(), 0, peer.name(), peer.size_);
  }
  void await_input() const {
    pollfd watched{socket_, POLLIN};
    ::poll(&watched, 1, 10000);
  }

 private:
  sockaddr* name() { return reinterpret_cast<sockaddr*>(&name_); }

  int socket_;
  sockaddr_storage name_{};
  socklen_t size_ = sizeof(sockaddr_un);
};

// converse unix|inet TYPE: number 2 reaches number 1. Prints OK, or the step that failed and why.
int converse(Arguments arguments) {
  const auto type = static_cast<int>(number(arguments[1]));
  Talker server(arguments[0], type | SOCK_NONBLOCK, 1);
  const Talker client(arguments[0], type, 2);
  if (type == SOCK_DGRAM || type == SOCK_RAW) {
    std::array<char, 64> buffer{};  // To a raw socket, an echo reply.
    converse_step("send", client.send_to(server, {buffer.data(), 8}));
    server.await_input();
    converse_step("recv", ::recv(server.get(), buffer.data(), buffer.size(), 0));
  } else {
    converse_step("listen", ::listen(server.get(), 1));
    converse_step("connect", client.connect_to(server));
    server.await_input();
    converse_step("accept", ::accept(server.get(), nullptr, nullptr));
  }
  report(0);
  return 0;
}

using Letter = std::array<char, 2>;

long receive_by_splice(int socket, Letter& letter) {
  std::array<int, 2> ends{};
  must(::pipe(ends.data()), "pipe");
  const long count = ::splice(socket, nullptr, ends[1], nullptr, letter.size(), 0);
  return count < 0 ? count : ::read(ends[0], letter.data(), letter.size());
}

// Gives how many of the letters it has filled, or -1.
long receive_letters(std::string_view how, int socket, std::array<Letter, 2>& letters) {
  std::array<iovec, 2> parts{{{letters[0].data(), 2}, {letters[1].data(), 2}}};
  std::array<mmsghdr, 2> batch{
      {{{.msg_iov = parts.data(), .msg_iovlen = 1}}, {{.msg_iov = &parts[1], .msg_iovlen = 1}}}};
  if (how == "recvmmsg") {
    return ::recvmmsg(socket, batch.data(), batch.size(), 0, nullptr);
  }
  const long count = how == "read"      ? ::read(socket, letters[0].data(), 2)
                     : how == "readv"   ? ::readv(socket, parts.data(), 1)
                     : how == "preadv2" ? ::preadv2(socket, parts.data(), 1, -1, 0)
                     : how == "recvmsg" ? ::recvmsg(socket, &batch[0].msg_hdr, 0)
                     : how == "splice"
                         ? receive_by_splice(socket, letters[0])
                         : ::recv(socket, letters[0].data(), 2, how == "peek" ? MSG_PEEK : 0);
  if (how == "peek" && count >= 0) {
    ::recv(socket, nullptr, 0, 0);
  }
  return count < 0 ? -1 : 1;
}

// sift unix|inet CALL [threaded]: numbers 2 and 3 send a2 b3 c2 d3 to number 1, which prints what
// it gets up to the last. In a thread, it is waiting already.
int sift(Arguments arguments) {
  Talker server(arguments[0], SOCK_DGRAM, 1);
  const std::array<Talker, 2> clients{
      {{arguments[0], SOCK_DGRAM, 2}, {arguments[0], SOCK_DGRAM, 3}}};
  const auto receive_all = [&] {
    for (std::string seen; seen != "d3";) {
      std::array<Letter, 2> letters{};
      const long count =
          converse_step("recv", receive_letters(arguments[1], server.get(), letters));
      for (const Letter& letter : std::span(letters).first(static_cast<std::size_t>(count))) {
        std::printf("%s ", seen.assign(letter.data(), letter.size()).c_str());
      }
    }
  };
  std::thread receiver = arguments.size() > 2 ? std::thread(receive_all) : std::thread();
  for (const char* text : {"a2", "b3", "c2", "d3"}) {
    must(clients.at(text[1] == '2' ? 0 : 1).send_to(server, text), "sendto");
  }
  receiver.joinable() ? receiver.join() : receive_all();
  return 0;
}

const Tracee kConverse("converse", converse);
const Tracee kSift("sift", sift);

}  // namespace
}  // namespace aca::tracee
