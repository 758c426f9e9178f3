#include "supervisor.h"

#include <sched.h>
#include <sys/wait.h>

#include <set>

#include <fmt/core.h>

#include "aca/trace/proc.h"
#include "clocks.h"
#include "events.h"
#include "identity.h"
#include "process_state.h"
#include "relabel.h"

namespace aca {
namespace {

// The last stage of a process substitution is often just about to end.
constexpr auto kOrphansGrace = std::chrono::milliseconds(100);

}  // namespace

Supervisor::Supervisor(const Setup& setup, const Channel& front, Channel& command,
                       Recorder& recorder, Reporter& reporter)
    : setup_(setup),
      front_(front),
      recorder_(recorder),
      reporter_(reporter),
      handler_(setup, callers_, recorder, reporter),
      notifications_(command, tracer_, callers_, handler_),
      relay_(setup, tracer_),
      child_signals_(open_signal_queue(only_signal(SIGCHLD))) {
  if (setup.options.name || setup.options.asks) {
    handler_.defer_to(&live_.emplace(setup, tracer_.tasks(), callers_, recorder, reporter));
  }
  for (const std::string& path : setup.policy.settings().flagged_files) {
    flagged_inodes_.push_back(reserve_inode(path));
  }
}

bool Supervisor::adopt(pid_t command) {
  Task* task = tracer_.seize(command);
  if (task != nullptr) {
    command_ = command;
    Caller& caller = callers_.add_first(*task, setup_.needs.front);
    caller.capability_ceiling = first_ceiling(setup_.options);
    give_first_label(setup_, callers_, caller);
    handler_.admit_command(caller);
    recorder_.note_fork(caller);
    prepare_for_exit(caller);
  }
  return task != nullptr;
}

std::optional<int> Supervisor::run() {
  serve_until([&] { return command_status_ || !has_front_; });
  deal_with_orphans();
  // No confined task is left, and the socket must be gone before acarun is.
  handler_.defer_to(nullptr);
  live_.reset();
  if (!has_front_) {
    kill_everything();
    return std::nullopt;
  }
  return command_status_;
}

void Supervisor::attend_the_free() {
  has_front_ = false;
  serve_until([&] { return !has_tasks(); });
}

void Supervisor::hear_front() {
  const auto caught = front_.receive<CaughtSignal>();
  if (!caught) {
    has_front_ = false;
    return;
  }
  for (const pid_t target : command_status_ ? confined_processes() : std::vector{command_}) {
    relay_.pass_on(*caught, target);
  }
}

std::vector<pid_t> Supervisor::confined_processes() {
  std::vector<pid_t> processes;
  for (const Task* task : tracer_.tasks().all()) {
    if (task->tid == task->pid && !callers_.of(*task).is_free) {
      processes.push_back(task->pid);
    }
  }
  return processes;
}

void Supervisor::deal_with_orphans() {
  const bool waits = setup_.options.orphans == Orphans::Wait;
  serve_until([&] { return !has_front_ || confined_processes().empty(); },
              waits ? std::nullopt : std::optional(Clock::now() + kOrphansGrace));
  const std::size_t killed = kill_until_none([&] { return confined_processes(); });
  if (killed > 0 && has_front_) {
    setup_.console.note(
        fmt::format("ended {} {} that outlived the command; --orphans wait lets {} finish", killed,
                    killed == 1 ? "process" : "processes", killed == 1 ? "it" : "them"));
  }
}

void Supervisor::kill_everything() {
  kill_until_none([&] {
    std::vector<pid_t> processes;
    for (const Task* task : tracer_.tasks().all()) {
      processes.push_back(task->pid);
    }
    return processes;
  });
}

std::size_t Supervisor::kill_until_none(const std::function<std::vector<pid_t>()>& victims) {
  std::set<pid_t> killed;
  serve_until([&] {
    const std::vector<pid_t> processes = victims();
    for (const pid_t process : processes) {
      if (killed.insert(process).second) {
        ::kill(process, SIGKILL);
      }
    }
    return processes.empty();
  });
  return killed.size();
}

Async<Reply> Supervisor::on_call(Visit& visit, tracing::CallStop stop) {
  reporter_.catch_up();
  Caller& caller = callers_.of(visit.task());
  return stop.is_stepped ? handler_.handle_stepped(visit, caller, stop)
                         : handler_.handle(visit, caller, stop);
}

void Supervisor::on_step(Task& task, const SystemCall& call) {
  handler_.watch_loader(callers_.of(task), call);
}

void Supervisor::on_spawn(Task& parent, Task& child, std::uint64_t clone_flags) {
  const Caller& caller = callers_.add_child(parent, child, clone_flags);
  if ((clone_flags & CLONE_THREAD) == 0) {
    recorder_.note_fork(caller);
    if (setup_.needs.records(EventType::Fork)) {
      unless_gone([&] {
        recorder_.raise(callers_.of(parent), fork_event(parent, child.pid, clone_flags));
      });
    }
    caller.process().clock.catch_up(child);
  }
}

void Supervisor::on_exec(Task& task) {
  Caller& caller = callers_.of(task);
  auto executable = read_link_at(AT_FDCWD, proc_path(task.tid, "exe"));
  caller.process().executable = executable ? std::move(*executable) : std::string();
  caller.process().seems_undumpable = false;
  if (setup_.needs.credentials_can_change) {
    caller.forget_credentials();
    prepare_for_exit(caller);
  }
  if (!setup_.needs.watches_programs && !handler_.admit_unjudged_program(caller)) {
    is_command_refused_ |= task.pid == command_ && !reporter_.has_started();
    return;
  }
  start_clock(setup_, reporter_, caller);
}

// A process that has ended no longer tells its ids.
void Supervisor::prepare_for_exit(const Caller& caller) const {
  if (setup_.needs.records(EventType::Exit)) {
    unless_gone([&] { caller.credentials(); });
  }
}

void Supervisor::on_signal(Task& task, int signal) {
  if (task.pid == command_ || command_status_) {
    relay_.note_delivery(task, signal);
  }
}

// The front follows the command into the other kinds of stop by itself.
void Supervisor::on_job_control(Task& task, int signal) {
  if (task.pid != command_ || command_status_ || !has_front_ ||
      std::exchange(is_command_stopped_, signal != 0) == (signal != 0)) {
    return;
  }
  if (signal == 0 || signal == SIGSTOP) {
    ::kill(setup_.needs.front, signal == 0 ? SIGCONT : SIGSTOP);
  }
}

void Supervisor::on_end(Task& task, std::optional<int> process_status) {
  if (process_status) {
    if (setup_.needs.records(EventType::Exit)) {
      callers_.of(task).recall_credentials();
      recorder_.raise(callers_.of(task), exit_event(*process_status));
    }
    recorder_.note_exit(callers_.of(task), *process_status);
    reporter_.note_exit(callers_.of(task).executable(), *process_status);
    if (task.pid == command_ && !command_status_) {
      on_job_control(task, 0);
      command_status_ = is_command_refused_ ? W_EXITCODE(kCannotRun, 0) : process_status;
    }
  }
  callers_.remove(task);
}

}  // namespace aca
