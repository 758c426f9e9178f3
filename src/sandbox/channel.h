#pragma once

#include <unistd.h>

#include <optional>
#include <utility>

#include "aca/base/error.h"
#include "aca/base/fd.h"

namespace aca {

// One end of a line for small messages between two of acarun's own processes.
class Channel {
 public:
  static std::pair<Channel, Channel> open();

  int descriptor() const { return socket_.get(); }
  void close() { socket_.reset(); }

  // Lost if the other side has gone.
  template <typename Message>
  void send(const Message& message) const {
    [[maybe_unused]] const ssize_t sent = ::write(socket_.get(), &message, sizeof message);
  }

  // Nothing once the other side has gone.
  template <typename Message>
  std::optional<Message> receive() const {
    Message message{};
    ssize_t length = 0;
    // A side that leaves with mail unread causes one ECONNRESET, ahead of what it has sent.
    do {
      length = ::read(socket_.get(), &message, sizeof message);
    } while (length < 0 && (errno == EINTR || errno == ECONNRESET));
    return length == sizeof message ? std::optional(message) : std::nullopt;
  }

  void send_descriptor(const Fd& descriptor) const;
  // None once the other side has gone.
  Fd receive_descriptor() const;

 private:
  explicit Channel(Fd socket) : socket_(std::move(socket)) {}

  Fd socket_;
};

// From the front to the supervisor.
struct CaughtSignal {
  int number;
  int code;
  pid_t sender;
};

// From the supervisor to the front, when all is said and written.
struct Ending {
  int exit_status;
  int signal;  // If not 0, acarun is to die of it.
  bool supervisor_stays;
};

}  // namespace aca
