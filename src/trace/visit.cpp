#include "aca/trace/visit.h"

#include <sys/syscall.h>

#include <csignal>
#include <cstring>

#include "aca/trace/ptrace.h"
#include "aca/trace/task_table.h"

namespace aca {
namespace {

[[noreturn]] void kill_unruly(const Task& task) {
  ::kill(task.pid, SIGKILL);
  throw TaskGone();
}

}  // namespace

Visit::Visit(Task& task, const SystemCall& call, Place place)
    : task_(task), call_(call), place_(place) {}

void Visit::start(Async<Reply> handler) {
  handler_.emplace(std::move(handler)).handle().resume();
}

void Visit::continue_at(Stop stop) {
  last_stop_ = stop;
  waiting_.resume();
}

void Visit::wake() {
  condition_ = nullptr;
  waiting_.resume();
}

Visit::Suspension Visit::until(Condition condition) {
  const bool ready = condition();
  if (!ready) {
    condition_ = std::move(condition);
  }
  return {*this, ready};
}

Visit::Suspension Visit::next_stop(Patience patience) {
  if (patience == Patience::None) {
    tracing::interrupt(task_.tid);
  }
  task_.resume();
  return {*this, false};
}

arch::Registers& Visit::saved_registers() {
  if (!saved_) {
    saved_.emplace(task_.tid);
  }
  return *saved_;
}

Remote Visit::call_instruction() {
  const std::string_view instruction = arch::traits().call_instruction;
  const Remote next = saved_registers().next_instruction();
  if (!has_new_program_) {
    return Remote{to_word(next) - instruction.size()};
  }
  if (!borrowed_word_) {
    std::uint64_t word = 0;
    const bool readable = tracing::peek(task_.tid, next, word);
    borrowed_word_ = word;
    std::memcpy(&word, instruction.data(), instruction.size());
    if (!readable || !tracing::poke(task_.tid, next, word)) {
      kill_unruly(task_);
    }
  }
  return next;
}

// Takes a task that is between calls to the entry of `call`, with no signal handler on the way.
Async<bool> Visit::enter(SystemCall call) {
  if (place_ == Place::NewProgram) {
    co_await next_stop();  // The exit of the exec, which would overwrite a register.
  }
  const std::uint64_t mask = tracing::blocked_signals(task_.tid);
  tracing::block_signals(task_.tid, ~std::uint64_t{0});
  arch::Registers registers = saved_registers();
  registers.aim(call, call_instruction());
  registers.store(task_.tid);
  co_await next_stop();

  // Another thread could have rewritten the instruction.
  const tracing::CallStop stop = tracing::call_stop(task_.tid);
  if (!stop.is_native || stop.call != call) {
    kill_unruly(task_);
  }
  tracing::block_signals(task_.tid, mask);
  co_return true;
}

Async<long> Visit::run(SystemCall call, Patience patience) {
  last_first_argument_ = call.arguments[0];
  const bool is_untouched = place_ == Place::Entry && call == call_;
  if (place_ != Place::Entry) {
    co_await enter(call);
  } else if (arch::Registers registers = saved_registers(); !is_untouched) {
    registers.replace_call(call);
    registers.store(task_.tid);
  }
  Stop stop = co_await next_stop(patience);
  if (stop == Stop::Trap) {
    stop = co_await next_stop(patience);
  }

  untouched_result_.reset();
  if (stop == Stop::Exec) {
    place_ = Place::NewProgram;
    has_new_program_ = true;
    saved_.reset();
    co_return 0;
  }
  place_ = Place::AfterCall;
  const long result = arch::Registers(task_.tid).result();
  if (is_untouched) {
    untouched_result_ = result;
  }
  co_return result;
}

Async<std::optional<long>> Visit::run_unless_trapped(SystemCall call) {
  // A task by itself still has the descriptors that were judged.
  const auto is_stepped = task_.table.stepped_calls;
  if (is_stepped != nullptr && task_.has_sharers() && is_stepped(task_, call)) {
    co_return std::nullopt;
  }
  co_await enter(call);
  const Stop stop = co_await next_stop();
  if (stop == Stop::Trap) {
    arch::Registers registers(task_.tid);
    registers.replace_call({.number = -1, .arguments = call.arguments});
    registers.store(task_.tid);
    co_await next_stop();
    co_return std::nullopt;
  }
  co_return arch::Registers(task_.tid).result();
}

// A cancelled call is not restarted. And where the result takes the first argument's register, that
// argument comes back from the kernel's copy, which is of the call that ran last.
Async<bool> Visit::prepare_restart() {
  if (place_ == Place::Entry ||
      (!arch::traits().marks_interrupted_calls && last_first_argument_ != call_.arguments[0])) {
    const SystemCall harmless{SYS_getpid, call_.arguments};
    co_await run(harmless);
  }
  // The kernel restarts only on its way to a signal, and the one that was pending may be gone.
  tracing::interrupt(task_.tid);
  co_return true;
}

void Visit::finish_new_program() {
  if (borrowed_word_) {
    if (!tracing::poke(task_.tid, saved_registers().next_instruction(), *borrowed_word_)) {
      kill_unruly(task_);
    }
    saved_registers().store(task_.tid);
  }
}

void Visit::finish() {
  const Reply reply = handler_->await_resume();
  task_.restart_is_genuine = reply.kind == Reply::Kind::Return && will_restart(reply.result);
  if (has_new_program_) {
    finish_new_program();
    return;
  }
  if ((reply.kind == Reply::Kind::Pass && place_ == Place::Entry) ||
      (reply.kind == Reply::Kind::Return && reply.result == untouched_result_)) {
    return;
  }
  arch::Registers registers = saved_registers();
  if (reply.kind != Reply::Kind::Return) {
    registers.aim(call_, call_instruction());
  } else {
    if (place_ == Place::Entry) {
      registers.replace_call({.number = -1, .arguments = registers.call().arguments});
    }
    registers.set_result(reply.result);
  }
  registers.store(task_.tid);
}

}  // namespace aca
