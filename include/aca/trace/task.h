#pragma once

#include <sys/types.h>

#include <chrono>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "aca/trace/address_space.h"

namespace aca {

class TaskTable;
class Visit;
struct Task;

using Clock = std::chrono::steady_clock;

// Tasks that can change each other's descriptors or working directory.
struct SharingGroup {
  std::vector<Task*> members;
  bool is_held = false;
};

// A wait that a task has been seen in.
struct KnownWait {
  SystemCall call;
  Clock::time_point since;
  // The task's count of sleeps and stops at the time, which tells this wait from a later one.
  std::uint64_t sleeps;
};

// A call that was begun with no stop, and is to be made again under the tracer.
struct RecalledCall {
  SystemCall call;
  Remote next_instruction;
};

// One traced thread.
struct Task {
  enum class Motion : std::uint8_t { Stopped, Running, JobStopped };

  Task(TaskTable& owner, pid_t thread, pid_t process);
  Task(const Task&) = delete;
  Task& operator=(const Task&) = delete;
  ~Task();

  // Put off for as long as another task holds this one's group.
  void resume(int signal = 0);
  // Brings a running task to a stop soon. The call that it is in starts again afterwards.
  void interrupt();
  // For a task that waits on a seccomp notification. Whatever that is answered with, it stops
  // first, as if its call had been trapped.
  void recall(const RecalledCall& call);
  bool has_sharers() const { return group->members.size() > 1; }

  TaskTable& table;
  pid_t tid;
  pid_t pid;
  std::shared_ptr<AddressSpace> memory;
  std::shared_ptr<SharingGroup> group;
  // Its own seccomp filter may punish calls that it did not make.
  bool has_own_filter = false;
  bool has_own_landlock = false;
  // Every call stops at its entry, trapped or not.
  bool is_stepping = false;

  // The rest is the tracer's.
  Motion motion = Motion::Stopped;
  std::optional<int> postponed_resume;
  bool is_interrupted = false;
  // It is blocked in a harmless call, and will stop before it runs again.
  bool is_settled = false;
  // The arena was there when it last ran on, so a child that it reports has it too.
  bool knows_arena = false;
  std::optional<RecalledCall> recalled;
  // A signal that is to go with its next resumption.
  int withheld_signal = 0;
  // A signal has ended a call that really was waiting, and not just for a notification's answer.
  bool restart_is_genuine = false;
  std::optional<KnownWait> known_wait;
  // When to interrupt a wait that would not time out soon enough by itself.
  std::optional<Clock::time_point> wake_at;
  // The stack pointer at which a real signal last ended a wait.
  Remote signalled_wait = Remote::Null;
  std::unique_ptr<Visit> visit;
};

}  // namespace aca
