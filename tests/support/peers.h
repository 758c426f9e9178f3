#pragma once

#include <sys/socket.h>

#include <string>

#include "support/harness.h"

namespace aca::test {

// A socket of the test's own, for the sandbox to reach or not.
class Peer {
 public:
  // Port 0 lets the kernel choose. A stream socket listens.
  Peer(int type, const std::string& address, int backlog = SOMAXCONN);

  const std::string& address() const { return address_; }
  std::string port() const { return address_.substr(address_.rfind(':') + 1); }
  // How many connections or datagrams have come since the last time.
  int arrivals() const;

 private:
  int type_;
  Fd socket_;
  std::string address_;
};

// A connection from `source` to `target`.
class Client {
 public:
  Client(const std::string& source, const std::string& target);

  std::string address() const;
  // Waits for the other side to close or reset it.
  bool is_turned_away() const;
  void reset();

 private:
  Fd socket_;
  std::string address_;
};

bool has_ipv6();

std::string net_rule(const std::string& spec, const std::string& permissions);

// The tracee that takes steps with one socket.
Words with_socket(const Words& steps);

}  // namespace aca::test
