#pragma once

#include "channel.h"
#include "setup.h"

namespace aca {

// The process that the user has started. To its own parent it stands for the command: it takes
// its signals, stops when it stops, and ends as it ends.
class Front {
 public:
  Front(const Setup& setup, pid_t command, const Channel& supervisor);

  // Gives the exit status, or dies of the command's signal.
  int run();

 private:
  std::optional<Ending> await_ending();
  void take_signals();
  void watch_children();
  void stop_with_command(int signal);
  bool has_terminal() const;
  void lend_terminal() const;
  void take_terminal_back() const;

  const Setup& setup_;
  pid_t command_;
  const Channel& supervisor_;
  Fd signals_;
  Fd terminal_;
  bool began_in_foreground_ = false;
};

}  // namespace aca
