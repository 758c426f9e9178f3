#pragma once

#include <csignal>
#include <initializer_list>
#include <vector>

#include "aca/base/fd.h"

namespace aca {

// What acarun changes about its own process, and puts back for the command.
class InheritedState {
 public:
  // Blocks every signal, and fills the standard descriptors that are closed.
  InheritedState();

  // The signal mask comes last, after the filter, and apart.
  void restore() const;
  void restore_signal_mask() const;

 private:
  sigset_t mask_{};
  struct sigaction child_action_{};
  std::vector<Fd> fillers_;
};

// A pipe's reader must see its end when the command closes it, not when acarun exits. Keeps
// standard error, and puts /dev/null in place of the other two.
void drop_inherited_descriptors(std::initializer_list<int> kept);

void point_at_nothing(int descriptor);

Fd open_signal_queue(const sigset_t& signals);

sigset_t only_signal(int number);

}  // namespace aca
