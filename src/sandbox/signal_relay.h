#pragma once

#include <deque>

#include "aca/trace/tracer.h"
#include "channel.h"
#include "setup.h"

namespace aca {

// Passes on the signals that the front has caught, but for those that were sent to the whole job
// and so have reached the command already.
class SignalRelay {
 public:
  SignalRelay(const Setup& setup, Tracer& tracer) : needs_(setup.needs), tracer_(tracer) {}

  // The task is about to get this signal.
  void note_delivery(const Task& task, int signal);
  void pass_on(const CaughtSignal& caught, pid_t target);

 private:
  struct Delivery {
    pid_t target;
    int signal;
    pid_t sender;
    Clock::time_point time;
  };

  bool has_arrived(const CaughtSignal& caught, pid_t target);

  const Needs& needs_;
  Tracer& tracer_;
  std::deque<Delivery> recent_;
};

}  // namespace aca
