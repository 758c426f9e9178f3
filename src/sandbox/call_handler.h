#pragma once

#include "aca/accel/listener.h"
#include "aca/accel/proxy_opener.h"
#include "aca/calls/decode.h"
#include "aca/trace/ptrace.h"
#include "judge.h"
#include "marks/mark_tracker.h"
#include "turns.h"
#include "write_up.h"

namespace aca {

class LiveControl;

// The way of one call: decode, judge, refuse or run, record.
class CallHandler {
 public:
  CallHandler(const Setup& setup, const Callers& callers, Recorder& recorder, Reporter& reporter);

  Async<Reply> handle(Visit& visit, Caller& caller, tracing::CallStop stop);
  // stepped_call.cpp. The same for a call that the filter has yet to see.
  Async<Reply> handle_stepped(Visit& visit, Caller& caller, tracing::CallStop stop);
  // notified_open.cpp. False if the call has to be recalled to `handle`.
  bool answer(const Listener& listener, const Notification& notification, Caller& caller);
  // new_program.cpp. An exec that was not trapped has ended. False if the program is killed.
  bool admit_unjudged_program(Caller& caller);
  // A loader that was run directly enters a call.
  void watch_loader(Caller& caller, const SystemCall& call);
  // Before the command runs.
  void admit_command(const Caller& command);
  void hurry() { turns_.hurry(); }
  // Null for none.
  void defer_to(LiveControl* live) { live_ = live; }

 private:
  // Refuses or runs a call that has been judged, and records it.
  Async<Reply> enact(Visit& visit, Caller& caller, const Plan& plan, Turn& turn, WriteUp& write_up);
  Reply refuse_unknown(Caller& caller, const tracing::CallStop& stop);
  // marked_call.cpp. May make `plan` and `ruling` anew.
  Async<bool> follow_marks(Turn& turn, Caller& caller, const Turn::Decode& decode, Plan& plan,
                           Ruling& ruling);
  // new_program.cpp
  // Makes `plan` and `ruling` those for the ruling's handler.
  Async<bool> turn_to_handler(Turn& turn, Caller& caller, Plan& plan, Ruling& ruling);
  Async<bool> admit_program(Visit& visit, Caller& caller, const Plan& plan, WriteUp& write_up);
  void note_start(const Caller& caller, const ProgramImage& image);
  void free_from(Caller& caller, const LayerSet& layers) const;
  // Writes up a ruling on something other than a trapped call. False if it refuses.
  bool settle(Caller& caller, Ruling ruling);

  const Setup& setup_;
  Surroundings around_;
  Judge judge_;
  Turns turns_;
  ProxyOpener opener_;
  Recorder& recorder_;
  Reporter& reporter_;
  std::optional<MarkTracker> marks_;
  LiveControl* live_ = nullptr;
};

}  // namespace aca
