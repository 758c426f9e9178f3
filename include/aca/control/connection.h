#pragma once

#include <sys/socket.h>

#include <optional>
#include <string>

#include "aca/base/fd.h"
#include "aca/control/message.h"

namespace aca::control {

// Messages over a stream socket, each behind its length. Only `await` ever waits.
class Connection {
 public:
  Connection(Fd socket, std::size_t longest_message);

  int descriptor() const { return socket_.get(); }
  // The process that made the other end.
  const ucred& peer() const { return peer_; }
  // False once the other side has gone, has broken the protocol, or has passed its end on.
  bool is_open() const { return is_open_; }
  bool has_unsent() const { return !unsent_.empty(); }

  void send(const Words& words);
  void flush();
  // The next message, if all of it has come.
  std::optional<Words> receive();
  // The same, but gives nothing only when none will come.
  std::optional<Words> await();

 private:
  // Reads until `size` bytes have been collected, or no more are there.
  bool collect(std::size_t size);

  Fd socket_;
  std::size_t longest_message_;
  ucred peer_{};
  bool is_open_ = true;
  std::string received_;
  std::string unsent_;
};

}  // namespace aca::control
