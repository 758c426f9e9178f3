// Sockets under threads. Every peer is the tracee's own, or the test's.

#include <fcntl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cstdio>
#include <cstring>
#include <fstream>
#include <functional>
#include <thread>
#include <vector>

#include "tracees/socket_address.h"
#include "tracees/tracee.h"

namespace aca::tracee {
namespace {

// Does something over and over, for as long as it lives.
std::jthread keep_doing(std::function<void()> act) {
  return std::jthread([act = std::move(act)](const std::stop_token& stop) {
    while (!stop.stop_requested()) {
      act();
      give_way();
    }
  });
}

int listen_at(const std::string& text, int flags = 0) {
  SocketAddress address = SocketAddress::parse(text);
  const int socket = must(::socket(address.family(), SOCK_STREAM | flags, 0), "socket");
  must(::bind(socket, address.get(), address.size), "bind");
  must(::listen(socket, SOMAXCONN), "listen");
  return socket;
}

int connect_from(const std::string& source, int listener) {
  SocketAddress from = SocketAddress::parse(source);
  SocketAddress to = SocketAddress::of(listener);
  const int socket = must(::socket(AF_INET, SOCK_STREAM, 0), "socket");
  must(::bind(socket, from.get(), from.size), "bind");
  // A reset can come before the connect has returned.
  if (::connect(socket, to.get(), to.size) != 0 && errno != ECONNRESET) {
    die("connect");
  }
  return socket;
}

long reach(const std::string& call, int socket, SocketAddress& address) {
  iovec data{const_cast<char*>("x"), 1};
  mmsghdr entry{{address.get(), address.size, &data, 1}};
  if (call == "connect") {
    return ::connect(socket, address.get(), address.size) != 0 ? -1 : ::write(socket, "x", 1);
  }
  if (call == "sendto") {
    return ::sendto(socket, "x", 1, 0, address.get(), address.size);
  }
  return call == "sendmsg" ? ::sendmsg(socket, &entry.msg_hdr, 0)
                           : ::sendmmsg(socket, &entry, 1, 0);
}

// race-address CALL TRIES ONE OTHER
// Sends datagrams while a thread turns the address from one into the other and back, until both
// have come up. Prints how many went out and how many were refused.
int race_address(Arguments arguments) {
  const std::array choices{SocketAddress::parse(arguments[2]), SocketAddress::parse(arguments[3])};
  SocketAddress address = choices[0];
  const int socket = must(::socket(address.family(), SOCK_DGRAM | SOCK_NONBLOCK, 0), "socket");
  std::size_t turn = 0;
  const std::jthread rival = keep_doing([&] {
    std::memcpy(address.get(), &choices.at(++turn % 2).storage, address.size);
    std::atomic_signal_fence(std::memory_order_seq_cst);
  });
  long passed = 0;
  long refused = 0;
  for (long left = number(arguments[1]); left > 0 || passed == 0 || refused == 0; --left) {
    ++(reach(arguments[0], socket, address) < 0 && errno == EACCES ? refused : passed);
  }
  std::printf("%ld %ld\n", passed, refused);
  return 0;
}

// race-accept TRIES
// Accepts connections from 127.0.0.2, while a thread tries to read from the descriptor that each
// would get. Prints how many it has read from.
int race_accept(Arguments arguments) {
  const int listener = listen_at("127.0.0.1:0", SOCK_NONBLOCK);
  // The client's descriptor comes first.
  const int expected = listener + 2;
  std::atomic<long> seen = 0;
  const auto look = [&] {
    char byte = 0;
    seen += ::recv(expected, &byte, 1, MSG_DONTWAIT) == 1 ? 1 : 0;
  };
  const std::jthread rival = keep_doing(look);
  for (long left = number(arguments[0]); left > 0; --left) {
    const int client = connect_from("127.0.0.2:0", listener);
    must(::write(client, "x", 1), "write");
    const int connection = ::accept(listener, nullptr, nullptr);
    look();
    ::close(connection);
    ::close(client);
  }
  std::printf("%ld\n", seen.load());
  return 0;
}

// race-listen TRIES
// Listens while a thread swaps the descriptor between a socket that is bound to loopback and one
// that is not bound, and so could listen everywhere if it did not also belong to the loopback
// device. Prints whether each has come to listen.
int race_listen(Arguments arguments) {
  SocketAddress address = SocketAddress::parse("127.0.0.1:0");
  const int bound = must(::socket(AF_INET, SOCK_STREAM, 0), "socket");
  const int unbound = must(::socket(AF_INET, SOCK_STREAM, 0), "socket");
  must(::bind(bound, address.get(), address.size), "bind");
  must(::setsockopt(unbound, SOL_SOCKET, SO_BINDTODEVICE, "lo", 3), "SO_BINDTODEVICE");
  const int swapped = must(::dup(bound), "dup");
  int turn = 0;
  const std::jthread rival =
      keep_doing([&] { ::dup2(++turn % 2 == 0 ? bound : unbound, swapped); });
  const auto listens = [](int socket) {
    int answer = 0;
    socklen_t size = sizeof answer;
    ::getsockopt(socket, SOL_SOCKET, SO_ACCEPTCONN, &answer, &size);
    return answer != 0;
  };
  for (long left = number(arguments[0]); left > 0 || !listens(bound); --left) {
    ::listen(swapped, 1);
  }
  for (const int socket : {bound, unbound}) {
    std::puts(listens(socket) ? "listens" : "does not listen");
  }
  return 0;
}

// echo-pool THREADS CLIENTS
// Threads block in accept on one socket and echo a byte, until it is shut down.
int echo_pool(Arguments arguments) {
  const int listener = listen_at("127.0.0.1:0");
  const auto serve = [&] {
    for (int connection = 0; (connection = ::accept(listener, nullptr, nullptr)) >= 0;) {
      char byte = 0;
      must(::read(connection, &byte, 1), "read");
      must(::write(connection, &byte, 1), "write");
      ::close(connection);
    }
    must(errno == EINVAL ? 0 : -1, "accept");
  };
  std::vector<std::jthread> pool(static_cast<std::size_t>(number(arguments[0])));
  for (std::jthread& thread : pool) {
    thread = std::jthread(serve);
  }
  long answers = 0;
  for (long left = number(arguments[1]); left > 0; --left) {
    const int client = connect_from("127.0.0.1:0", listener);
    char byte = 'x';
    must(::write(client, &byte, 1), "write");
    answers += must(::read(client, &byte, 1), "read");
    ::close(client);
  }
  ::shutdown(listener, SHUT_RDWR);
  std::printf("%ld\n", answers);
  return 0;
}

// traffic ROUNDS
// Prints how often it has slept or stopped while using a connected socket.
int traffic(Arguments arguments) {
  SocketAddress address = SocketAddress::parse("127.0.0.1:0");
  const int socket = must(::socket(AF_INET, SOCK_DGRAM, 0), "socket");
  must(::bind(socket, address.get(), address.size), "bind");
  address = SocketAddress::of(socket);
  must(::connect(socket, address.get(), address.size), "connect");
  const auto stops = [] {
    rusage usage{};
    ::getrusage(RUSAGE_SELF, &usage);
    return usage.ru_nvcsw;
  };
  const long before = stops();
  for (long left = number(arguments[0]); left > 0; --left) {
    char byte = 'x';
    must(::write(socket, &byte, 1), "write");
    must(::send(socket, &byte, 1, 0), "send");
    must(::read(socket, &byte, 1), "read");
    must(::recv(socket, &byte, 1, 0), "recv");
  }
  std::printf("%ld\n", stops() - before);
  return 0;
}

bool is_asleep(pid_t thread) {
  std::ifstream status("/proc/self/task/" + std::to_string(thread) + "/stat");
  std::string line;
  return std::getline(status, line) && line.find(") S ") != std::string::npos;
}

// race-read FILE: a send waits for room, and so has yet to copy its data, while the file is read
// over that. Reports the send, and prints whatever has arrived.
int race_read(Arguments arguments) {
  SocketAddress address = SocketAddress::parse("unix:@race-read-" + std::to_string(::getpid()));
  const int receiver = must(::socket(AF_UNIX, SOCK_DGRAM | SOCK_NONBLOCK, 0), "socket");
  const int sender = must(::socket(AF_UNIX, SOCK_DGRAM, 0), "socket");
  const int least_room = 0;
  must(::bind(receiver, address.get(), address.size), "bind");
  must(::setsockopt(sender, SOL_SOCKET, SO_SNDBUF, &least_room, sizeof least_room), "setsockopt");
  std::array<char, 1024> data{};
  const auto send = [&](int flags) {
    return ::sendto(sender, data.data(), data.size(), flags, address.get(), address.size);
  };
  const auto print_arrivals = [&] {
    for (std::array<char, 64> text{}; ::recv(receiver, text.data(), text.size() - 1, 0) > 0;) {
      std::fputs(text.data(), stdout);
    }
  };
  while (send(MSG_DONTWAIT) > 0) {
  }
  std::atomic<pid_t> waiting = 0;
  std::thread last([&] {
    waiting = ::gettid();
    report(send(0));
  });
  while (!is_asleep(waiting)) {
    std::this_thread::yield();
  }
  must(::read(must(::open(arguments[0], O_RDONLY), "open"), data.data(), data.size()), "read");
  print_arrivals();
  last.join();
  print_arrivals();
  return 0;
}

const Tracee kRaceRead("race-read", race_read);
const Tracee kRaceAddress("race-address", race_address);
const Tracee kRaceAccept("race-accept", race_accept);
const Tracee kRaceListen("race-listen", race_listen);
const Tracee kEchoPool("echo-pool", echo_pool);
const Tracee kTraffic("traffic", traffic);

}  // namespace
}  // namespace aca::tracee
