#pragma once

#include <optional>

#include "aca/accel/listener.h"
#include "aca/trace/tracer.h"
#include "call_handler.h"
#include "channel.h"

namespace aca {

// Takes read-only opens from a seccomp listener, and passes to ptrace those that it cannot answer.
class NotificationLane {
 public:
  // The command will send the listener over `command`, or close it.
  NotificationLane(Channel& command, Tracer& tracer, Callers& callers, CallHandler& handler)
      : command_(command), tracer_(tracer), callers_(callers), handler_(handler) {}

  // What to poll for `serve`; -1 for nothing.
  int descriptor() const { return listener_ ? listener_->descriptor() : command_.descriptor(); }
  void serve(bool is_readable);

 private:
  void take_listener();

  Channel& command_;
  Tracer& tracer_;
  Callers& callers_;
  CallHandler& handler_;
  std::optional<Listener> listener_;
};

}  // namespace aca
