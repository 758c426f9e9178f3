#include "aca/calls/filter.h"
#include "call_handler.h"

namespace aca {

Async<Reply> CallHandler::handle_stepped(Visit& visit, Caller& caller, tracing::CallStop stop) {
  stop.filter_data = kTrapMark;
  Async<Reply> handling = handle(visit, caller, stop);
  const Reply reply = co_await handling;
  if (visit.is_at_entry() && reply.kind != Reply::Kind::Pass) {
    // Filters see a call that is cancelled this early as number -1, and a container's or the task's
    // own may punish that. So the call is made, with arguments that can only fail.
    SystemCall harmless{.number = stop.call.number};
    harmless.arguments.fill(to_word(-1));
    co_await visit.run(harmless);
  }
  if (will_restart(reply.result)) {
    visit.task().is_interrupted = false;
  }
  co_return reply;
}

}  // namespace aca
