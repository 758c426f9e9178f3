#pragma once

#include "aca/calls/decode.h"
#include "aca/calls/proceedings.h"
#include "judge.h"
#include "recorder.h"
#include "reporter.h"
#include "turns.h"

namespace aca {

// Takes the parts of one call the way of a whole one. The task has its arena already.
class CallParts final : public Proceedings {
 public:
  struct Court {
    const Surroundings& around;
    const Judge& judge;
    Turns& turns;
    Recorder& recorder;
    Reporter& reporter;
  };

  CallParts(const Court& court, Visit& visit, Caller& caller, const CallRow& row)
      : court_(court), visit_(visit), caller_(caller), row_(row) {}

  Visit& visit() const override { return visit_; }
  Async<long> run_part(const Decode& decode) override;

 private:
  Court court_;
  Visit& visit_;
  Caller& caller_;
  const CallRow& row_;
};

}  // namespace aca
