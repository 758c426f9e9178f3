#pragma once

#include <functional>
#include <string>

#include "aca/control/message.h"
#include "aca/control/password.h"
#include "aca/policy/caitsith.h"
#include "clock_entries.h"
#include "flag_entries.h"
#include "questions.h"
#include "sandbox/recorder.h"

namespace aca {

// All that actl can see and change. It is the same whichever way an order has come.
class Steering {
 public:
  struct Sandbox {
    const Setup& setup;
    TaskTable& tasks;
    Callers& callers;
    Recorder& recorder;
    Stepping& stepping;
    Questions& questions;
  };

  struct Result {
    control::Answer answer;
    // The answer is kept back until this holds.
    std::function<bool()> is_due = [] { return true; };
  };

  explicit Steering(const Sandbox& parts);

  // False while the order has to wait, as a guess does after a wrong one.
  bool is_ready_for(const control::Words& order) const;
  // `sender` has the fields that say who asks.
  Result obey(const control::Words& order, Record sender);
  void record_refusal(const control::Words& order, Record sender, std::string reason) const;

  // Whether some flag needs the calls that the filter lets pass.
  bool needs_stepping() const { return needs_stepping_; }

  Sandbox sandbox;
  FlagEntries files;
  ClockEntries clocks;
  caitsith::CaitSithLayer& rules;
  control::PasswordLock lock;

 private:
  bool needs_stepping_ = false;
};

// orders.cpp
struct Order {
  enum class Kind : std::uint8_t { Reads, Changes, ChangesFlags, Locks, Unlocks };

  std::string_view verb;
  std::size_t operands;
  Kind kind;
  // Gives the text to print, or throws and changes nothing.
  std::string (*carry_out)(Steering& steering, const control::Words& words);
};

// Null for words that are no order.
const Order* find_order(const control::Words& words);

}  // namespace aca
