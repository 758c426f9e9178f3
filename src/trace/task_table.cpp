#include "aca/trace/task_table.h"

#include <sched.h>

#include "aca/base/files.h"
#include "aca/trace/proc.h"
#include "aca/trace/visit.h"

namespace aca {

TaskTable::~TaskTable() {
  // A visit that unwinds can touch other tasks, and must let none of them run.
  for (Task* task : all()) {
    task->postponed_resume.reset();
  }
  for (Task* task : all()) {
    task->visit.reset();
  }
}

Task& TaskTable::insert(pid_t tid, pid_t pid, std::shared_ptr<SharingGroup> group) {
  Task& task = *(tasks_[tid] = std::make_unique<Task>(*this, tid, pid));
  task.group = std::move(group);
  task.group->members.push_back(&task);
  return task;
}

Task& TaskTable::add_first(pid_t pid) {
  Task& task = insert(pid, pid, std::make_shared<SharingGroup>());
  task.memory = std::make_shared<AddressSpace>();
  task.motion = Task::Motion::Running;
  return task;
}

Task& TaskTable::add_child(const Task& parent, pid_t tid, std::uint64_t clone_flags) {
  const auto has = [&](std::uint64_t flags) { return (clone_flags & flags) != 0; };
  // Nobody ever leaves a group: to take tasks for sharers is always safe.
  Task& child = insert(
      tid, has(CLONE_THREAD) ? parent.pid : tid,
      has(CLONE_FILES | CLONE_FS | CLONE_THREAD) ? parent.group : std::make_shared<SharingGroup>());
  child.memory = has(CLONE_VM) ? parent.memory : parent.memory->copy(parent.knows_arena);
  child.has_own_filter = parent.has_own_filter;
  child.has_own_landlock = parent.has_own_landlock;
  if (has(CLONE_NEWNS | CLONE_NEWUSER)) {
    note_own_view();
  }
  return child;
}

void TaskTable::note_exec(Task& task) {
  task.memory = std::make_shared<AddressSpace>();
  auto entry = tasks_.extract(task.tid);
  entry.key() = task.tid = task.pid;
  tasks_.insert(std::move(entry));
}

void TaskTable::remove(Task& task) {
  std::erase(task.group->members, &task);
  tasks_.erase(tasks_.find(task.tid));
}

Task* TaskTable::find(pid_t tid) const {
  const auto found = tasks_.find(tid);
  return found == tasks_.end() ? nullptr : found->second.get();
}

std::vector<Task*> TaskTable::all() const {
  std::vector<Task*> tasks;
  tasks.reserve(tasks_.size());
  for (const auto& [tid, task] : tasks_) {
    tasks.push_back(task.get());
  }
  return tasks;
}

std::shared_ptr<Fd> TaskTable::memory_file(const Task& task) {
  if (auto file = task.memory->file.lock()) {
    return file;
  }
  auto opened = open_at(AT_FDCWD, proc_path(task.tid, "mem"), O_RDWR);
  if (!opened) {
    return nullptr;
  }
  auto& file = memory_files_.at(next_memory_file_++ % memory_files_.size());
  file = std::make_shared<Fd>(std::move(*opened));
  task.memory->file = file;
  return file;
}

}  // namespace aca
