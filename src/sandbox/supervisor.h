#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "aca/trace/tracer.h"
#include "call_handler.h"
#include "channel.h"
#include "eagerness.h"
#include "live/live_control.h"
#include "notification_lane.h"
#include "signal_relay.h"

namespace aca {

// The event loop, and the fate of the command and of what it leaves behind.
class Supervisor final : public TaskObserver {
 public:
  Supervisor(const Setup& setup, const Channel& front, Channel& command, Recorder& recorder,
             Reporter& reporter);

  // False if ptrace is refused.
  bool adopt(pid_t command);
  // Until no confined process is left. Gives the command's wait status, or nothing if the front
  // has died, and everything with it.
  std::optional<int> run();
  void attend_the_free();
  void kill_everything();
  bool has_tasks() { return !tracer_.tasks().empty(); }

 private:
  Async<Reply> on_call(Visit& visit, tracing::CallStop stop) override;
  void on_step(Task& task, const SystemCall& call) override;
  void on_spawn(Task& parent, Task& child, std::uint64_t clone_flags) override;
  void on_exec(Task& task) override;
  void on_signal(Task& task, int signal) override;
  void on_job_control(Task& task, int signal) override;
  void on_end(Task& task, std::optional<int> process_status) override;

  // event_loop.cpp
  void serve_until(const std::function<bool()>& done,
                   std::optional<Clock::time_point> deadline = {});
  bool serve_eagerly();
  // False if nothing has come in that time.
  bool serve_within(int milliseconds, bool listens_for_tasks);

  void hear_front();
  void prepare_for_exit(const Caller& caller) const;
  std::vector<pid_t> confined_processes();
  void deal_with_orphans();
  // Gives how many processes that has taken.
  std::size_t kill_until_none(const std::function<std::vector<pid_t>()>& victims);

  const Setup& setup_;
  const Channel& front_;
  Recorder& recorder_;
  Reporter& reporter_;
  Callers callers_;
  CallHandler handler_;
  // After the handler, whose calls in flight it owns.
  Tracer tracer_{*this};
  NotificationLane notifications_;
  SignalRelay relay_;
  std::optional<LiveControl> live_;
  std::vector<Fd> flagged_inodes_;
  Fd child_signals_;
  Eagerness eagerness_;
  pid_t command_ = 0;
  std::optional<int> command_status_;
  // We have killed it before its first instruction.
  bool is_command_refused_ = false;
  bool is_command_stopped_ = false;
  bool has_front_ = true;
};

}  // namespace aca
