#pragma once

#include <linux/filter.h>

#include <cstdint>
#include <optional>
#include <vector>

#include "aca/base/fd.h"
#include "aca/trace/system_call.h"

namespace aca {

// A call that waits for the listener's answer. Its task has not stopped, but only death moves it.
struct Notification {
  std::uint64_t id;
  pid_t tid;
  SystemCall call;
  Remote next_instruction;
};

// The supervisor's end of a seccomp filter that notifies.
class Listener {
 public:
  // Puts the filter on the calling process, and gives its listener; none where the kernel or an
  // outer sandbox does not allow one.
  static Fd install(std::vector<sock_filter> filter);

  explicit Listener(Fd descriptor);

  int descriptor() const { return descriptor_.get(); }
  // Nothing if a signal has withdrawn the call.
  std::optional<Notification> receive() const;
  // False if the task has gone.
  bool fail(const Notification& notification, int error) const;
  // Makes a copy of `file` the call's result, and gives its number or the negated error.
  long give(const Notification& notification, const Fd& file, bool close_on_exec) const;

 private:
  Fd descriptor_;
};

}  // namespace aca
