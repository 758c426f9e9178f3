#pragma once

#include "aca/calls/caller.h"
#include "aca/control/message.h"
#include "aca/trace/visit.h"
#include "judge.h"
#include "recorder.h"
#include "reporter.h"

namespace aca {

class LiveControl;

// A request from inside, with what it takes to answer one. Nothing in `words` can be trusted.
struct Petition {
  const Setup& setup;
  const Judge& judge;
  Recorder& recorder;
  Reporter& reporter;
  LiveControl* live;  // Null without --name or --ask.
  Visit& visit;
  Caller& caller;
  control::Words words;
};

bool is_inside_request(const SystemCall& call);

// Reads the words from the visit's call, and writes the answer back.
Async<Reply> hear_inside_request(Petition petition);

}  // namespace aca
