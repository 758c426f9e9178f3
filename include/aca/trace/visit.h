#pragma once

#include <coroutine>
#include <cstdint>
#include <functional>
#include <optional>

#include "aca/trace/arch.h"
#include "aca/trace/async.h"
#include "aca/trace/task.h"

namespace aca {

// How a visit ends, as the program sees it.
struct Reply {
  enum class Kind : std::uint8_t { Pass, Return, Again };

  // The task goes on from where it stands: into its call, or into its new program.
  static Reply pass() { return {Kind::Pass, 0}; }
  static Reply with(long result) { return {Kind::Return, result}; }
  static Reply failing(int error) { return with(-error); }
  // The task makes its call anew.
  static Reply again() { return {Kind::Again, 0}; }

  Kind kind;
  long result;
};

// The time from a task's stop at a call until it runs its own code again. A handler can have it
// make any calls meanwhile; the program sees only the reply.
class Visit {
 public:
  enum class Place : std::uint8_t { Entry, AfterCall, NewProgram };
  enum class Stop : std::uint8_t { Call, Trap, Exec };
  // With none, a call that would block ends as if a signal had come.
  enum class Patience : std::uint8_t { Usual, None };
  using Condition = std::function<bool()>;

  struct Suspension {
    bool await_ready() const { return ready; }
    void await_suspend(std::coroutine_handle<> waiting) const { visit.waiting_ = waiting; }
    Stop await_resume() const { return visit.last_stop_; }

    Visit& visit;
    bool ready;
  };

  Visit(Task& task, const SystemCall& call, Place place);

  Task& task() const { return task_; }
  // As the program made it.
  const SystemCall& call() const { return call_; }
  // It has made no call yet.
  bool is_at_entry() const { return place_ == Place::Entry; }
  // An exec has succeeded, and the program's first instruction is still to come.
  bool has_new_program() const { return has_new_program_; }

  // Has the task make `call`, unjudged, and gives the result.
  Async<long> run(SystemCall call, Patience patience = Patience::Usual);
  // The same between calls, but gives nothing for a call that the filter wants judged.
  Async<std::optional<long>> run_unless_trapped(SystemCall call);
  // Comes before a reply that has the kernel restart the call.
  Async<bool> prepare_restart();
  // Leaves the task stopped until `condition` holds. It is asked after every event.
  Suspension until(Condition condition);

  // For the tracer. Each runs the handler until it waits again or has replied.
  void start(Async<Reply> handler);
  void continue_at(Stop stop);
  void wake();
  bool is_asleep() const { return static_cast<bool>(condition_); }
  bool can_wake() const { return condition_ && condition_(); }
  bool has_replied() const { return handler_->await_ready(); }
  // Sets the registers to what the reply says.
  void finish();

 private:
  Suspension next_stop(Patience patience = Patience::Usual);
  arch::Registers& saved_registers();
  Remote call_instruction();
  Async<bool> enter(SystemCall call);
  void finish_new_program();

  Task& task_;
  SystemCall call_;
  Place place_;
  bool has_new_program_ = false;
  // What the registers hold, if they are still the program's own after its own call.
  std::optional<long> untouched_result_;
  std::optional<arch::Registers> saved_;
  // A new program's first word, while a call instruction stands in its place.
  std::optional<std::uint64_t> borrowed_word_;
  std::uint64_t last_first_argument_ = 0;
  Stop last_stop_ = Stop::Trap;
  Condition condition_;
  std::coroutine_handle<> waiting_;
  std::optional<Async<Reply>> handler_;
};

// Gives the task an arena if it has none, and returns 0 or why it cannot have one. The task is
// no longer at its call's entry afterwards.
Async<int> map_arena(Visit& visit);

}  // namespace aca
