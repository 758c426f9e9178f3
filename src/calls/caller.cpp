#include "aca/calls/caller.h"

#include <sched.h>

#include <utility>

#include "aca/trace/proc.h"

namespace aca {

Caller::Caller(Task& task, std::shared_ptr<ProcessFacts> process, Callers& everyone)
    : task_(&task), everyone_(&everyone), process_(std::move(process)) {}

pid_t Caller::ppid() const {
  if (process_->parent.expired()) {
    if (const auto adoptive = ProcFields(task_->tid, "status").number("PPid")) {
      process_->ppid = static_cast<pid_t>(*adoptive);
      process_->parent = process_;
    }
  }
  return process_->ppid;
}

const Credentials& Caller::credentials() const {
  if (!credentials_) {
    credentials_ = std::make_shared<const Credentials>(read_credentials(task_->tid));
  }
  return *credentials_;
}

void Caller::forget_credentials() {
  if (credentials_) {
    former_credentials_ = std::exchange(credentials_, nullptr);
  }
}

void Caller::recall_credentials() {
  if (!credentials_) {
    credentials_ = former_credentials_ ? former_credentials_ : std::make_shared<Credentials>();
  }
}

pid_t Caller::own_pid() const {
  const auto ids = ProcFields(tid(), "status").numbers("NStgid");
  return ids.empty() ? pid() : static_cast<pid_t>(ids.back());
}

// A parent outside the namespace has no number there.
pid_t Caller::own_ppid() const {
  const std::size_t depth = ProcFields(tid(), "status").numbers("NStgid").size();
  if (depth <= 1) {
    return ppid();
  }
  const auto ids = ProcFields(ppid(), "status").numbers("NStgid");
  return ids.size() < depth ? 0 : static_cast<pid_t>(ids[depth - 1]);
}

mode_t Caller::umask() const {
  return static_cast<mode_t>(ProcFields(tid(), "status").number("Umask", 8).value_or(0));
}

const Standing* Caller::standing_of(pid_t task) const {
  const Caller* other = everyone_->find(*this, task);
  return other != nullptr ? &other->standing() : nullptr;
}

bool Caller::is_run_clean() const {
  return !everyone_->has_carried_mark;
}

bool Caller::gain(const Marks& marks) const {
  everyone_->has_carried_mark |= !marks.empty();
  return add_marks(process_->marks, marks);
}

void Caller::make(const std::vector<Transition>& transitions) {
  for (const Transition& transition : transitions) {
    transition.apply_to(standing_);
  }
}

Caller& Callers::add_first(Task& task, pid_t parent) {
  auto process = std::make_shared<ProcessFacts>();
  process->ppid = parent;
  process->parent = launcher_;
  if (auto executable = read_link_at(AT_FDCWD, "/proc/self/exe")) {
    process->executable = std::move(*executable);
  }
  return callers_.try_emplace(&task, task, std::move(process), *this).first->second;
}

Caller& Callers::add_child(const Task& parent, Task& child, std::uint64_t clone_flags) {
  const Caller& origin = of(parent);
  Caller& caller = callers_.insert_or_assign(&child, origin).first->second;
  caller.task_ = &child;
  if ((clone_flags & CLONE_THREAD) == 0) {
    caller.process_ = std::make_shared<ProcessFacts>(*origin.process_);
    if ((clone_flags & CLONE_PARENT) == 0) {
      caller.process_->ppid = parent.pid;
      caller.process_->parent = origin.process_;
    }
  }
  if ((clone_flags & CLONE_NEWUSER) != 0) {
    caller.forget_credentials();
  }
  return caller;
}

const Caller* Callers::find(const Caller& caller, pid_t target) const {
  const auto found = callers_.find(caller.task().table.find(target));
  return found == callers_.end() ? nullptr : &found->second;
}

bool Callers::is_peer(const Caller& caller, pid_t target) const {
  const Caller* other = find(caller, target);
  return other != nullptr && (other->standing().disabled & ~caller.standing().disabled).none() &&
         (!other->is_unrecorded || caller.is_unrecorded) &&
         (other->pid() == caller.pid() || other->standing().domains == caller.standing().domains);
}

}  // namespace aca
