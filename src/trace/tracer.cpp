#include "aca/trace/tracer.h"

#include <sched.h>
#include <sys/ptrace.h>
#include <sys/syscall.h>
#include <sys/wait.h>

#include <algorithm>
#include <csignal>

#include "aca/base/error.h"
#include "aca/trace/proc.h"
#include "waits.h"

namespace aca {
namespace {

constexpr int kCallStopSignal = SIGTRAP | 0x80;

int event_of(int status) {
  return WIFSTOPPED(status) ? status >> 16 : 0;
}

std::uint64_t clone_flags_of(const SystemCall& call) {
  if (call.number == arch::traits().fork_call) {
    return 0;
  }
  return call.number == arch::traits().vfork_call ? CLONE_VM | CLONE_VFORK : call.arguments[0];
}

bool may_be_forking(const Task* task) {
  if (task->motion != Task::Motion::Running) {
    return false;
  }
  const auto call = read_blocked_call(task->tid);
  const std::array<long, 3> forking{SYS_clone, arch::traits().fork_call, arch::traits().vfork_call};
  return !call || (call->number >= 0 && std::ranges::count(forking, call->number) > 0);
}

bool is_traced(pid_t tid) {
  siginfo_t info{};
  return ::waitid(P_PID, static_cast<id_t>(tid), &info, WEXITED | WNOHANG | WNOWAIT | __WALL) == 0;
}

}  // namespace

Task* Tracer::seize(pid_t pid) {
  errno = tracing::seize(pid);
  return errno == 0 ? &tasks_.add_first(pid) : nullptr;
}

std::optional<Tracer::Report> Tracer::next_report() {
  int status = 0;
  const pid_t tid = ::waitpid(-1, &status, WNOHANG | __WALL);
  return tid > 0 ? std::optional<Report>({tid, status}) : std::nullopt;
}

// waitpid favours the newest task, so all that are ready are taken before any is served. False if
// some had to be left.
bool Tracer::collect() {
  reports_.clear();
  while (const std::optional<Report> report = next_report()) {
    if (event_of(report->status) == PTRACE_EVENT_EXEC) {
      // The id may have passed to another thread. What its former owner reported must not be
      // answered, and nothing may resume the new program in that one's name.
      std::erase_if(reports_, [&](const Report& other) { return other.tid == report->tid; });
      reports_.insert(reports_.begin(), *report);
      return false;
    }
    reports_.push_back(*report);
  }
  return true;
}

bool Tracer::serve() {
  // Most often it is the only one, and need not wait while we look for more.
  const std::optional<Report> first = next_report();
  if (first) {
    dispatch(*first);
    wake_sleepers();
  }
  for (bool is_complete = !first; !is_complete;) {
    is_complete = collect();
    for (const Report& report : reports_) {
      dispatch(report);
      wake_sleepers();
    }
  }
  wake_sleepers();
  kill_abandoned();
  return first.has_value();
}

void Tracer::dispatch(const Report& report) {
  Task* task = tasks_.find(report.tid);
  if (task == nullptr) {
    if (WIFSTOPPED(report.status)) {
      unclaimed_[report.tid] = {report.status, Clock::now()};
    } else {
      unclaimed_.erase(report.tid);
    }
  } else if (WIFSTOPPED(report.status)) {
    unless_gone([&] { on_stop(*task, report.status); });
  } else {
    on_end(*task, report.status);
  }
}

void Tracer::on_stop(Task& task, int status) {
  const bool was_job_stopped = task.motion == Task::Motion::JobStopped;
  task.motion = Task::Motion::Stopped;
  switch (event_of(status)) {
    case PTRACE_EVENT_SECCOMP:
      on_trap(task);
      break;
    case PTRACE_EVENT_FORK:
    case PTRACE_EVENT_VFORK:
    case PTRACE_EVENT_CLONE:
      on_spawn(task);
      break;
    case PTRACE_EVENT_EXEC:
      on_exec(task);
      break;
    case PTRACE_EVENT_STOP:
      on_event_stop(task, WSTOPSIG(status), was_job_stopped);
      break;
    default:
      if (WSTOPSIG(status) == kCallStopSignal) {
        on_call_stop(task);
      } else {
        on_signal(task, WSTOPSIG(status));
      }
  }
}

void Tracer::on_trap(Task& task) {
  if (task.visit) {
    task.visit->continue_at(Visit::Stop::Trap);
  } else {
    const tracing::CallStop stop = tracing::call_stop(task.tid);
    task.visit = std::make_unique<Visit>(task, stop.call, Visit::Place::Entry);
    task.visit->start(observer_.on_call(*task.visit, stop));
  }
  follow_visit(task);
}

void Tracer::on_call_stop(Task& task) {
  if (task.visit) {
    task.visit->continue_at(Visit::Stop::Call);
    follow_visit(task);
    return;
  }
  if (task.recalled) {
    visit_recalled(task);
    return;
  }
  if (!visit_step(task)) {
    task.resume();
  }
}

void Tracer::follow_visit(Task& task) {
  if (task.visit->is_asleep()) {
    sleepers_.push_back(&task);
  } else if (task.visit->has_replied()) {
    std::exchange(task.visit, nullptr)->finish();
    task.resume();
  }
}

void Tracer::wake_sleepers() {
  const auto next = [&] {
    return std::ranges::find_if(sleepers_, [](Task* task) { return task->visit->can_wake(); });
  };
  for (auto found = next(); found != sleepers_.end(); found = next()) {
    Task& task = **found;
    sleepers_.erase(found);
    unless_gone([&] {
      task.visit->wake();
      follow_visit(task);
    });
  }
}

void Tracer::on_spawn(Task& parent) {
  const pid_t tid = tracing::event_message(parent.tid);
  const std::uint64_t flags = clone_flags_of(arch::Registers(parent.tid).call());
  const auto waiting = unclaimed_.extract(tid);
  if (waiting || is_traced(tid)) {
    Task& child = tasks_.add_child(parent, tid, flags);
    observer_.on_spawn(parent, child, flags);
    if (waiting) {
      dispatch({tid, waiting.mapped().status});
    }
  }
  parent.resume();
}

void Tracer::on_exec(Task& leader) {
  const pid_t pid = leader.pid;
  Task* task = tasks_.find(tracing::event_message(pid));
  if (task == nullptr) {
    ::kill(pid, SIGKILL);
    return;
  }
  if (task != &leader) {
    remove(leader, std::nullopt);
  }
  task->motion = Task::Motion::Stopped;
  tasks_.note_exec(*task);
  observer_.on_exec(*task);
  if (task->visit) {
    task->visit->continue_at(Visit::Stop::Exec);
    follow_visit(*task);
  } else {
    task->resume();
  }
}

void Tracer::on_event_stop(Task& task, int signal, bool was_job_stopped) {
  task.is_interrupted = false;
  if (signal != SIGTRAP) {
    task.motion = Task::Motion::JobStopped;
    tracing::listen(task.tid);
    observer_.on_job_control(task, signal);
    return;
  }
  if (was_job_stopped) {
    observer_.on_job_control(task, 0);
  }
  if (task.recalled) {
    visit_recalled(task);
  } else if (was_job_stopped || task.visit || !mend_wait(task, arch::Registers(task.tid), 0)) {
    task.resume();
  }
}

void Tracer::on_signal(Task& task, int signal) {
  observer_.on_signal(task, signal);
  const arch::Registers registers(task.tid);
  if (task.visit ||
      !(mend_notified_call(task, registers, signal) || mend_wait(task, registers, signal))) {
    task.resume(signal);
  }
}

// Starts a visit if this stop alone has made a wait fail, or a write end early.
bool Tracer::mend_wait(Task& task, const arch::Registers& registers, int signal) {
  const long result = registers.result();
  // SIGPIPE is no cause of a short write, but comes with one.
  const bool is_cut_short =
      result == -EINTR ? waits::is_fragile(registers.call())
                       : signal != SIGPIPE && waits::is_short_write(registers.call(), result);
  const auto call = is_cut_short ? registers.interrupted_call(task.tid) : std::nullopt;
  if (!call || (result > 0 && !waits::writes_all(task, *call))) {
    return false;
  }
  if (signal != 0 && !waits::is_ignored(task, signal)) {
    task.signalled_wait = registers.stack();
    return false;
  }
  // Some CPUs look just the same when the handler of a real signal has returned.
  if (std::exchange(task.signalled_wait, Remote::Null) == registers.stack() &&
      !arch::traits().marks_interrupted_calls) {
    return false;
  }
  task.visit = std::make_unique<Visit>(task, *call, Visit::Place::AfterCall);
  task.visit->start(result > 0 ? waits::finish_write(*task.visit, result)
                               : waits::resume(*task.visit));
  follow_visit(task);
  return true;
}

void Tracer::on_end(Task& task, int status) {
  if (task.tid != task.pid) {
    remove(task, std::nullopt);
    return;
  }
  // A thread that was killed as its exec ended has given up its own id, and reports nothing.
  for (Task* member : std::vector(task.group->members)) {
    if (member != &task && member->pid == task.pid) {
      remove(*member, std::nullopt);
    }
  }
  remove(task, status);
}

void Tracer::remove(Task& task, std::optional<int> process_status) {
  std::erase(sleepers_, &task);
  task.postponed_resume.reset();
  task.visit.reset();
  observer_.on_end(task, process_status);
  tasks_.remove(task);
}

// A parent that is killed in the middle of a fork never says what its child inherits.
void Tracer::kill_abandoned() {
  for (auto& [tid, newborn] : unclaimed_) {
    if (Clock::now() - newborn.since < std::chrono::milliseconds(200)) {
      continue;
    }
    newborn.since = Clock::now();
    const ProcFields status(tid, "status");
    const auto is_here = [&](std::string_view field) {
      return tasks_.find(static_cast<pid_t>(status.number(field).value_or(0))) != nullptr;
    };
    // A task inside may have adopted it.
    if ((!is_here("PPid") && !is_here("Tgid")) ||
        std::ranges::none_of(tasks_.all(), may_be_forking)) {
      ::kill(tid, SIGKILL);
    }
  }
}

}  // namespace aca
