#include "support/peers.h"

#include <unistd.h>

#include "aca/base/error.h"
#include "tracees/socket_address.h"

namespace aca::test {
namespace {

using aca::tracee::SocketAddress;

Fd bound_socket(int type, const std::string& text) {
  SocketAddress address = SocketAddress::parse(text);
  Fd socket(::socket(address.family(), type | SOCK_CLOEXEC, 0));
  if (::bind(socket.get(), address.get(), address.size) != 0) {
    throw_errno("cannot bind " + text);
  }
  return socket;
}

}  // namespace

Peer::Peer(int type, const std::string& address, int backlog)
    : type_(type),
      socket_(bound_socket(type | SOCK_NONBLOCK, address)),
      address_(SocketAddress::of(socket_.get()).text()) {
  if (type == SOCK_STREAM && ::listen(socket_.get(), backlog) != 0) {
    throw_errno("cannot listen");
  }
}

int Peer::arrivals() const {
  int count = 0;
  char byte = 0;
  while (type_ == SOCK_STREAM ? static_cast<bool>(Fd(::accept(socket_.get(), nullptr, nullptr)))
                              : ::recv(socket_.get(), &byte, 1, 0) >= 0) {
    ++count;
  }
  return count;
}

Client::Client(const std::string& source, const std::string& target)
    : socket_(bound_socket(SOCK_STREAM, source)),
      address_(SocketAddress::of(socket_.get()).text()) {
  SocketAddress peer = SocketAddress::parse(target);
  if (::connect(socket_.get(), peer.get(), peer.size) != 0 && errno != ECONNRESET) {
    throw_errno("cannot connect to " + target);
  }
}

std::string Client::address() const {
  return address_;
}

bool Client::is_turned_away() const {
  char byte = 0;
  return eventually(
      [&] { return ::recv(socket_.get(), &byte, 1, MSG_DONTWAIT) == 0 || errno != EAGAIN; });
}

void Client::reset() {
  const linger abrupt{.l_onoff = 1};
  ::setsockopt(socket_.get(), SOL_SOCKET, SO_LINGER, &abrupt, sizeof abrupt);
  socket_.reset();
}

bool has_ipv6() {
  SocketAddress address = SocketAddress::parse("[::1]:0");
  const Fd socket(::socket(AF_INET6, SOCK_DGRAM, 0));
  return ::bind(socket.get(), address.get(), address.size) == 0;
}

std::string net_rule(const std::string& spec, const std::string& permissions) {
  return R"(aca("net", ")" + spec + R"(", ")" + permissions + "\");\n";
}

Words with_socket(const Words& steps) {
  return tracee(Words{"socket"} + steps);
}

}  // namespace aca::test
