#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "aca/clock/process_clock.h"
#include "aca/policy/verdict.h"
#include "aca/trace/task_table.h"

namespace aca {

// What the threads of a process have in common.
struct ProcessFacts {
  pid_t ppid = 0;
  // Expires when the parent ends, and `ppid` with it.
  std::weak_ptr<ProcessFacts> parent;
  std::string executable;
  // It has asked not to be dumpable, and was told that it is not.
  bool seems_undumpable = false;
  ProcessClock clock;
  // It is the env of a script's first line, so the next program is the one that runs the script.
  bool hands_clock_on = false;
  // In a named sandbox: the paths that its program goes by, and its offset while actl gives none.
  std::vector<std::string> names;
  bool hands_names_on = false;
  ClockOffset ruled_offset;
  Marks marks;
};

class Callers;

// A task, as the policy and the log know it.
class Caller final : public Subject {
 public:
  Caller(Task& task, std::shared_ptr<ProcessFacts> process, Callers& everyone);

  pid_t pid() const override { return task_->pid; }
  pid_t ppid() const override;
  const Credentials& credentials() const override;
  const std::string& executable() const override { return process_->executable; }
  const Standing& standing() const override { return standing_; }
  pid_t tid() const override { return task_->tid; }
  pid_t own_pid() const override;
  pid_t own_ppid() const override;
  mode_t umask() const override;
  const Standing* standing_of(pid_t task) const override;
  bool is_run_clean() const override;

  Task& task() const { return *task_; }
  const Callers& everyone() const { return *everyone_; }
  ProcessFacts& process() const { return *process_; }
  Standing& standing() { return standing_; }
  void make(const std::vector<Transition>& transitions);
  // For its whole process. False if it had them all.
  bool gain(const Marks& marks) const;
  void forget_credentials();
  // For a task that has ended: the last ones that were known will have to do.
  void recall_credentials();

  // Every layer of the policy has let go of it.
  bool is_free = false;
  // It has switched recording off, for itself and what it starts.
  bool is_unrecorded = false;
  // The most that it may hold after an exec.
  std::optional<Capabilities> capability_ceiling;
  // The MAC label that it is to have from its next exec on.
  std::optional<Label> next_label;

 private:
  friend class Callers;

  Task* task_;
  Callers* everyone_;
  std::shared_ptr<ProcessFacts> process_;
  Standing standing_;
  mutable std::shared_ptr<const Credentials> credentials_;
  std::shared_ptr<const Credentials> former_credentials_;
};

class Callers {
 public:
  Caller& add_first(Task& task, pid_t parent);
  Caller& add_child(const Task& parent, Task& child, std::uint64_t clone_flags);
  void remove(const Task& task) { callers_.erase(&task); }

  std::size_t size() const { return callers_.size(); }
  Caller& of(const Task& task) { return callers_.at(&task); }
  const Caller& of(const Task& task) const { return callers_.at(&task); }
  // Null for a task outside.
  const Caller* find(const Caller& caller, pid_t target) const;
  // Whether `target` is a task under every rule that `caller` is under, and in the same domains.
  bool is_peer(const Caller& caller, pid_t target) const;

  // What the command had open at its start. Kept only where there are MAC labels.
  std::vector<Object> inherited;
  // Some process of the run, living or not.
  bool has_carried_mark = false;

 private:
  std::unordered_map<const Task*, Caller> callers_;
  // Stands for the command's parent, which outlives it.
  std::shared_ptr<ProcessFacts> launcher_ = std::make_shared<ProcessFacts>();
};

}  // namespace aca
