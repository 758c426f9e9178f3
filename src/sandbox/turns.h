#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "aca/calls/plan.h"

namespace aca {

class Turn;

// The calls that are running or waiting to, oldest first.
class Turns {
 public:
  // Ends the wait behind calls that may block for ever. Due every few milliseconds while one waits.
  void hurry();
  // For a call that is over before any other can begin.
  bool admits(const Claims& claims) const;

 private:
  friend class Turn;

  std::vector<Turn*> queue_;
  Clock::time_point last_hurry_;
};

// One call's right to run with nothing changing under it: no other call changes a name that it
// relies on, and those who could swap its descriptors stand still.
class Turn {
 public:
  Turn(Turns& turns, Visit& visit) : turns_(turns), visit_(visit) {}
  Turn(const Turn&) = delete;
  Turn& operator=(const Turn&) = delete;
  ~Turn() { give_up(); }

  using Decode = std::function<Plan()>;
  // A plan that had to wait may be out of date, and gives way to a new one from `decode`.
  Async<bool> take(Plan& plan, const Decode& decode);
  // For a plan that needs no more than the one that has the turn.
  void narrow_to(const Plan& plan) { try_to_take(plan); }
  void give_up();

 private:
  friend class Turns;

  enum class State : std::uint8_t { Out, Waiting, Preparing, Running };

  bool try_to_take(const Plan& plan);
  Async<bool> wait();
  bool is_blocked() const;
  bool is_in_the_way() const;
  void hurry();

  Turns& turns_;
  Visit& visit_;
  State state_ = State::Out;
  Claims claims_;
  SharingGroups rivals_;
  std::optional<Hold> hold_;
  bool claims_until_blocked_ = false;
  bool holds_until_blocked_ = false;
  std::optional<Clock::time_point> in_the_way_since_;
  Clock::duration patience_ = std::chrono::milliseconds(50);
};

}  // namespace aca
