#pragma once

#include <termios.h>

#include <cstdint>
#include <optional>
#include <string>

#include "aca/calls/plan.h"

namespace aca {

enum class Decision : std::uint8_t { No, Once, Always, Retry };

// The terminal that the user shares with the command.
class SharedTerminal {
 public:
  explicit SharedTerminal(int descriptor);

  int descriptor() const { return descriptor_; }
  // Whether the call could take, drop or alter what the user types.
  bool is_disturbed_by(const Plan& plan) const;
  // Otherwise what is typed is meant for some other job.
  static bool is_in_foreground(pid_t front, const TaskTable& tasks);

 private:
  int descriptor_;
  dev_t device_ = 0;
};

// One question on that terminal. No call that disturbs it may run meanwhile.
class Prompt {
 public:
  Prompt(const SharedTerminal& terminal, const std::string& denial);
  Prompt(const Prompt&) = delete;
  Prompt& operator=(const Prompt&) = delete;
  ~Prompt();

  // Nothing until the user has answered.
  std::optional<Decision> poll();

 private:
  void say(std::string_view text) const;

  int terminal_;
  termios former_{};
  bool is_set_up_ = false;
  bool is_answered_ = false;
};

}  // namespace aca
