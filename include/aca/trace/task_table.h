#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <unordered_map>
#include <vector>

#include "aca/trace/task.h"

namespace aca {

class TaskTable {
 public:
  TaskTable() = default;
  TaskTable(const TaskTable&) = delete;
  TaskTable& operator=(const TaskTable&) = delete;
  ~TaskTable();

  Task& add_first(pid_t pid);
  Task& add_child(const Task& parent, pid_t tid, std::uint64_t clone_flags);
  // It has new memory, and the id of its process, whose former leader is no longer here.
  void note_exec(Task& task);
  void remove(Task& task);

  Task* find(pid_t tid) const;
  std::vector<Task*> all() const;
  bool empty() const { return tasks_.empty(); }

  // Whether any task may have a root, mounts or a user namespace other than ours.
  bool views_may_differ() const { return views_may_differ_; }
  void note_own_view() { views_may_differ_ = true; }

  // /proc/PID/mem, or null if it cannot be opened.
  std::shared_ptr<Fd> memory_file(const Task& task);

  // While this is set, every task stops at every call, and those that it picks count as trapped.
  bool (*stepped_calls)(const Task& task, const SystemCall& call) = nullptr;

  // Only one task holds others at a time, so that no two wait for each other.
  const Task* holder = nullptr;

 private:
  Task& insert(pid_t tid, pid_t pid, std::shared_ptr<SharingGroup> group);

  std::unordered_map<pid_t, std::unique_ptr<Task>> tasks_;
  bool views_may_differ_ = false;
  // Only the latest stay open: there can be more processes than descriptors.
  std::array<std::shared_ptr<Fd>, 128> memory_files_;
  std::size_t next_memory_file_ = 0;
};

}  // namespace aca
