#pragma once

#include <optional>
#include <set>

#include "questions.h"
#include "sandbox/inside_requests.h"
#include "steering.h"
#include "switchboard.h"

namespace aca {

// All that --name and --ask add to a supervisor. A run with neither has none.
class LiveControl {
 public:
  LiveControl(const Setup& setup, TaskTable& tasks, Callers& callers, Recorder& recorder,
              Reporter& reporter);
  LiveControl(const LiveControl&) = delete;
  LiveControl& operator=(const LiveControl&) = delete;
  ~LiveControl() { reporter_.on_ruling = nullptr; }

  // Readable when there is mail; -1 for never.
  int descriptor() const { return switchboard_ ? switchboard_->descriptor() : -1; }
  bool is_restless() const { return switchboard_ && switchboard_->is_restless(); }
  // Due in each round of the supervisor's loop.
  void attend(bool has_mail);

  // Whether the call has to wait for the user.
  bool holds(const Plan& plan, const Ruling& ruling) const;
  // True if it is then to be made again, false if it stays refused.
  Async<bool> hold(Visit& visit, Caller& caller, const Plan& plan, const Ruling& ruling);
  void admit_program(Caller& caller, const ExpectedProgram& program) const;

  // For actl inside. The words are the verb, the sandbox's name or none, and the order.
  static Async<control::Answer> obey_inside(Petition& petition);

 private:
  void take_note(const Task& task, const Ruling& ruling);
  Async<Decision> put_to_user(Visit& visit, const Caller& caller, const Ruling& ruling);

  Callers& callers_;
  Reporter& reporter_;
  Stepping stepping_;
  Questions questions_;
  std::optional<Steering> steering_;
  std::optional<Switchboard> switchboard_;
  std::set<Pardon> standing_pardons_;
};

}  // namespace aca
