#pragma once

#include "aca/calls/decode.h"
#include "aca/calls/proceedings.h"
#include "judge.h"
#include "recorder.h"
#include "reporter.h"
#include "turns.h"
#include "write_up.h"

namespace aca {

// Runs a call that has been judged, and takes any parts of it the way of a whole one.
class CallParts final : public Proceedings {
 public:
  struct Court {
    const Surroundings& around;
    const Judge& judge;
    Turns& turns;
    Recorder& recorder;
    Reporter& reporter;
    bool is_permissive;
  };

  CallParts(const Court& court, Visit& visit, Caller& caller, const CallRow& row)
      : court_(court), visit_(visit), caller_(caller), row_(row) {}

  Visit& visit() const override { return visit_; }
  Async<long> run_part(const Decode& decode) override;
  // Gives the refusal, the plan's own answer, or else the result of running it. The task has its
  // arena, if the plan uses one.
  Async<long> carry_out(const Plan& plan, WriteUp& write_up);

 private:
  Court court_;
  Visit& visit_;
  Caller& caller_;
  const CallRow& row_;
};

}  // namespace aca
