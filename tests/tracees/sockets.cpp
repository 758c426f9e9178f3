// socket KIND STEP...
//
// Opens a socket (tcp, udp, tcp6, udp6, stream or datagram; the last two are Unix sockets) and
// takes steps with it. Those that can be refused print a line each: OK, the error, or an address.

#include <fcntl.h>
#include <netinet/ip.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <functional>
#include <map>
#include <sstream>
#include <thread>
#include <vector>

#include "tracees/socket_address.h"
#include "tracees/tracee.h"

namespace aca::tracee {
namespace {

iovec greeting() {
  return {const_cast<char*>("hello"), 5};
}

void send_to(int socket, SocketAddress address, int flags) {
  const iovec data = greeting();
  report(::sendto(socket, data.iov_base, data.iov_len, flags, address.get(), address.size));
}

void send_message(int socket, SocketAddress address, std::string control = {}) {
  iovec data = greeting();
  const msghdr message{address.get(), address.size, &data, 1, control.data(), control.size()};
  report(::sendmsg(socket, &message, 0));
}

// Prints the length that each message was sent with.
void send_batch(int socket, const std::string& list) {
  std::vector<SocketAddress> addresses;
  std::istringstream items(list);
  for (std::string item; std::getline(items, item, ',');) {
    addresses.push_back(SocketAddress::parse(item));
  }
  iovec data = greeting();
  std::vector<mmsghdr> batch;
  batch.reserve(addresses.size());
  for (SocketAddress& address : addresses) {
    batch.push_back({{address.get(), address.size, &data, 1}});
  }
  const int sent = ::sendmmsg(socket, batch.data(), static_cast<unsigned>(batch.size()), 0);
  for (const mmsghdr& entry : batch) {
    std::printf("%u ", entry.msg_len);
  }
  sent < 0 ? report(sent) : static_cast<void>(std::printf("sent %d\n", sent));
}

// By way of 127.0.0.2.
std::string source_route() {
  return {IPOPT_NOOP, static_cast<char>(IPOPT_LSRR), 7, IPOPT_MINOFF, 127, 0, 0, 2};
}

std::string as_control(const std::string& options) {
  const cmsghdr header{CMSG_LEN(options.size()), SOL_IP, IP_RETOPTS};
  return std::string(reinterpret_cast<const char*>(&header), sizeof header) + options;
}

void accept_one(int socket) {
  SocketAddress peer;
  const int connection = ::accept(socket, peer.get(), &peer.size);
  if (connection >= 0) {
    std::puts(peer.text().c_str());
  } else if (peer.family() != AF_UNSPEC) {
    std::puts("the peer was shown");
  } else {
    report(connection);
  }
}

void catch_signal(int flags) {
  struct sigaction action{};
  action.sa_handler = [](int) { must(::write(STDOUT_FILENO, "signal\n", 7), "write"); };
  action.sa_flags = flags;
  ::sigaction(SIGUSR1, &action, nullptr);
}

void start_idle_thread() {
  std::thread([] {
    sigset_t all;
    ::sigfillset(&all);
    ::pthread_sigmask(SIG_BLOCK, &all, nullptr);
    ::pause();
  }).detach();
}

int open_socket(const std::string& kind) {
  const bool is_ip = kind.starts_with("tcp") || kind.starts_with("udp");
  const int ip_family = kind.ends_with('6') ? AF_INET6 : AF_INET;
  const int type = kind.starts_with("tcp") || kind == "stream" ? SOCK_STREAM : SOCK_DGRAM;
  return must(::socket(is_ip ? ip_family : AF_UNIX, type, 0), "socket");
}

int use_socket(Arguments arguments) {
  std::size_t taken = 0;
  const auto next = [&] { return std::string(arguments[taken++]); };
  const int socket = open_socket(next());
  SocketAddress address;
  bool hides_family = false;
  const auto next_address = [&] {
    address = SocketAddress::parse(next());
    address.storage.ss_family = hides_family ? AF_UNSPEC : address.storage.ss_family;
    return address.get();
  };
  const auto with_address = [&](auto call) {
    const sockaddr* bytes = next_address();
    report(call(socket, bytes, address.size));
  };
  const std::map<std::string, std::function<void()>> steps{
      {"unspec", [&] { hides_family = true; }},
      {"connect", [&] { with_address(::connect); }},
      {"bind", [&] { with_address(::bind); }},
      {"listen", [&] { report(::listen(socket, 16)); }},
      {"name", [&] { std::puts(SocketAddress::of(socket).text().c_str()); }},
      {"accept", [&] { accept_one(socket); }},
      {"sendto", [&] { next_address(), send_to(socket, address, 0); }},
      {"fastopen", [&] { next_address(), send_to(socket, address, MSG_FASTOPEN); }},
      {"sendmsg", [&] { next_address(), send_message(socket, address); }},
      {"sendmmsg", [&] { send_batch(socket, next()); }},
      {"sendrouted",
       [&] { next_address(), send_message(socket, address, as_control(source_route())); }},
      {"route",
       [&] { report(::setsockopt(socket, SOL_IP, IP_OPTIONS, source_route().data(), 8)); }},
      {"nonblock", [&] { ::fcntl(socket, F_SETFL, O_NONBLOCK); }},
      {"timeout",
       [&] {
         const timeval limit{0, number(next().c_str()) * 1000};
         ::setsockopt(socket, SOL_SOCKET, SO_RCVTIMEO, &limit, sizeof limit);
       }},
      {"catch", [&] { catch_signal(next() == "restart" ? SA_RESTART : 0); }},
      // Whatever it is bound to, no other machine can reach it then.
      {"confine",
       [&] { must(::setsockopt(socket, SOL_SOCKET, SO_BINDTODEVICE, "lo", 3), "confine"); }},
      {"pid", [] { std::printf("%d\n", ::getpid()); }},
      {"thread", start_idle_thread},
      {"cd", [&] { must(::chdir(next().c_str()), "chdir"); }},
      {"pause", [] { std::getchar(); }},
  };
  while (taken < arguments.size()) {
    steps.at(next())();
  }
  return 0;
}

const Tracee kUseSocket("socket", use_socket);

}  // namespace
}  // namespace aca::tracee
