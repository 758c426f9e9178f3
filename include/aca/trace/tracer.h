#pragma once

#include <sys/types.h>

#include <map>
#include <vector>

#include "aca/trace/ptrace.h"
#include "aca/trace/task_table.h"
#include "aca/trace/visit.h"
#include "aca/trace/wait_watch.h"

namespace aca {

class TaskObserver {
 public:
  virtual ~TaskObserver() = default;

  // The filter has trapped a call.
  virtual Async<Reply> on_call(Visit& visit, tracing::CallStop stop) = 0;
  // A stepping task enters a call, trapped or not.
  virtual void on_step(Task& task, const SystemCall& call) = 0;
  virtual void on_spawn(Task& parent, Task& child, std::uint64_t clone_flags) = 0;
  // Before the visit that made the exec goes on, if there is one.
  virtual void on_exec(Task& task) = 0;
  virtual void on_signal(Task& task, int signal) = 0;
  // With the signal that has stopped it, or 0 when it goes on again.
  virtual void on_job_control(Task& task, int signal) = 0;
  // The process ends with the task whose tid is its pid. An exec that replaces one is no end.
  virtual void on_end(Task& task, std::optional<int> process_status) = 0;
};

// The calls that a seccomp listener hears of in the tracer's stead.
struct NotifiedCalls {
  bool (*includes)(const SystemCall& call);
  // What the observer is to see as the filter's data when one is recalled.
  std::uint32_t filter_data;
};

// Turns wait statuses into the observer's events, and resumes the tasks.
class Tracer {
 public:
  explicit Tracer(TaskObserver& observer) : observer_(observer) {}

  // Null if ptrace is refused; errno then says why.
  Task* seize(pid_t pid);
  // Serves each task that has stopped or ended, without waiting. False if there was none.
  bool serve();
  // Due at least once in WaitWatch::kPeriod.
  void watch_waits() { wait_watch_.look(tasks_); }
  // Whether something waits that no event may come for, so that `serve` is due again shortly.
  bool is_restless() const { return !sleepers_.empty() || !unclaimed_.empty() || tasks_.holder; }

  void expect_notifications(NotifiedCalls calls) { notified_ = calls; }

  TaskTable& tasks() { return tasks_; }

 private:
  struct Report {
    pid_t tid;
    int status;
  };
  struct Newborn {
    int status;
    Clock::time_point since;
  };

  static std::optional<Report> next_report();
  bool collect();
  void dispatch(const Report& report);
  void on_stop(Task& task, int status);
  void on_trap(Task& task);
  void on_call_stop(Task& task);
  // stepping.cpp. False if the task is only to go on.
  bool visit_step(Task& task);
  void on_spawn(Task& parent);
  void on_exec(Task& leader);
  void on_event_stop(Task& task, int signal, bool was_job_stopped);
  void on_signal(Task& task, int signal);
  void on_end(Task& task, int status);
  bool mend_wait(Task& task, const arch::Registers& registers, int signal);
  // recall.cpp
  void visit_recalled(Task& task);
  bool mend_notified_call(Task& task, arch::Registers registers, int signal);
  void follow_visit(Task& task);
  void wake_sleepers();
  void remove(Task& task, std::optional<int> process_status);
  void kill_abandoned();

  TaskObserver& observer_;
  TaskTable tasks_;
  std::optional<NotifiedCalls> notified_;
  WaitWatch wait_watch_;
  std::vector<Report> reports_;
  // Children that have stopped before their parent has said what they inherit.
  std::map<pid_t, Newborn> unclaimed_;
  std::vector<Task*> sleepers_;
};

}  // namespace aca
