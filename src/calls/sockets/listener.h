#pragma once

#include <optional>

#include "aca/base/fd.h"
#include "aca/trace/visit.h"

namespace aca::sockets {

bool has_signal_waiting(const Task& task);

// The socket that an accept or a receive waits on, as we have borrowed it.
class Listener {
 public:
  // The accept has been waiting since `start`.
  Listener(Fd socket, Clock::time_point start);

  bool has_time_out() const { return deadline_.has_value(); }
  // Whether an accept would return at once, with a connection or an error other than EAGAIN.
  bool is_ready() const;
  // Whether the accept has waited for as long as the socket lets it.
  bool has_run_out() const;
  // Blocks the task until something changes. False if its own filter does not let it.
  Async<bool> wait(Visit& visit) const;

 private:
  Fd socket_;
  std::optional<Clock::time_point> deadline_;
};

}  // namespace aca::sockets
