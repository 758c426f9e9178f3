#include "call_handler.h"

#include "aca/calls/filter.h"
#include "call_parts.h"
#include "inside_requests.h"
#include "live/live_control.h"

namespace aca {
namespace {

// With no pin to keep, no register to put back and no result to record, the exit need not stop.
bool is_done_with(const Plan& plan, const Ruling& ruling, const SystemCall& call) {
  return plan.may_outlast_turn && !plan.uses_arena() && plan.rivals.empty() &&
         plan.pinned.call == call && !plan.answer && ruling.error == 0 && ruling.records.empty() &&
         ruling.denials.empty() && ruling.transitions.empty();
}

// It is to run, but needs an arena first.
bool must_start_again(const Task& task, const Plan& plan, const Ruling& ruling) {
  return ruling.error == 0 && !plan.answer && plan.uses_arena() && !task.memory->has_arena();
}

bool connects(const Plan& plan) {
  return !plan.requests.empty() && plan.requests.front().operation == Operation::Connect;
}

}  // namespace

CallHandler::CallHandler(const Setup& setup, const Callers& callers, Recorder& recorder,
                         Reporter& reporter)
    : setup_(setup),
      around_(setup.needs, callers),
      judge_(setup, recorder.files()),
      opener_(around_.resolver.own_credentials()),
      recorder_(recorder),
      reporter_(reporter) {
  if (setup.needs.interest.tracks_marks) {
    marks_.emplace(setup.policy, recorder, reporter);
  }
}

Async<Reply> CallHandler::handle(Visit& visit, Caller& caller, tracing::CallStop stop) {
  const CallRow* row = stop.is_native ? find_call(stop.call.number) : nullptr;
  if (caller.is_free && stop.filter_data == kTrapMark && !(row && row->is_about_time())) {
    co_return Reply::pass();
  }
  if (row == nullptr || stop.filter_data != kTrapMark) {
    co_return refuse_unknown(caller, stop);
  }
  if (is_inside_request(stop.call)) {
    Async<Reply> hearing =
        hear_inside_request({setup_, judge_, recorder_, reporter_, live_, visit, caller});
    co_return co_await hearing;
  }

  const Turn::Decode decode_plan = [&] { return decode(around_, caller, *row, stop.call); };
  Plan plan = decode_plan();
  if (plan.is_empty()) {
    co_return Reply::pass();
  }
  Turn turn(turns_, visit);
  co_await turn.take(plan, decode_plan);

  Ruling ruling = judge_.rule(plan, caller);
  if (marks_ && !ruling.handler && !must_start_again(visit.task(), plan, ruling)) {
    co_await follow_marks(turn, caller, decode_plan, plan, ruling);
  }
  if (ruling.handler) {
    co_await turn_to_handler(turn, caller, plan, ruling);
  }
  plan.drop_anchors();
  if (live_ != nullptr && live_->holds(plan, ruling)) {
    turn.give_up();
    const bool is_retried = co_await live_->hold(visit, caller, plan, ruling);
    if (is_retried) {
      co_return Reply::again();
    }
  }
  if (live_ == nullptr && is_done_with(plan, ruling, stop.call)) {
    co_return Reply::pass();
  }
  WriteUp write_up(recorder_, reporter_, std::move(ruling));
  Async<Reply> enacting = enact(visit, caller, plan, turn, write_up);
  co_return co_await enacting;
}

Async<Reply> CallHandler::enact(Visit& visit, Caller& caller, const Plan& plan, Turn& turn,
                                WriteUp& write_up) {
  if (must_start_again(visit.task(), plan, write_up.ruling())) {
    write_up.discard();
    turn.give_up();
    const int error = co_await map_arena(visit);
    co_return error == 0 ? Reply::again() : Reply::failing(error);
  }
  CallParts parts({around_, judge_, turns_, recorder_, reporter_, setup_.options.permissive}, visit,
                  caller, *plan.row);
  const long result = co_await parts.carry_out(plan, write_up);
  if (marks_ && !is_failure(result)) {
    marks_->conclude(caller, plan, write_up.ruling(), result);
  }

  if (result == -EINTR && std::exchange(visit.task().is_interrupted, false)) {
    write_up.discard();
    co_return Reply::again();
  }
  if (will_restart(result) && connects(plan) && !visit.task().is_interrupted) {
    write_up.close(visit.task(), -EINTR);  // The kernel goes on connecting.
  } else if (will_restart(result)) {
    write_up.discard();
  } else if (visit.has_new_program()) {
    turn.give_up();
    co_await admit_program(visit, caller, plan, write_up);
  } else if (!plan.program) {
    caller.make(write_up.ruling().transitions);
  }
  write_up.close(visit.task(), result);
  if (will_restart(result)) {
    co_await visit.prepare_restart();
  }
  co_return Reply::with(result);
}

// A trap of the task's own filter gives ENOSYS, as it does with no tracer.
Reply CallHandler::refuse_unknown(Caller& caller, const tracing::CallStop& stop) {
  if (!stop.is_native && !caller.is_free) {
    const Door door{ENOSYS, "acarun cannot judge 32-bit and x32 system calls"};
    settle(caller, judge_.shut(door, "foreign call", caller));
  }
  return Reply::failing(ENOSYS);
}

bool CallHandler::settle(Caller& caller, Ruling ruling) {
  caller.make(ruling.transitions);
  const int error = ruling.error;
  WriteUp(recorder_, reporter_, std::move(ruling)).close(caller.task(), -error);
  return error == 0;
}

}  // namespace aca
