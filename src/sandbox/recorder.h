#pragma once

#include <memory>
#include <string>
#include <unordered_set>
#include <vector>

#include "aca/calls/caller.h"
#include "aca/calls/event.h"
#include "setup.h"

namespace aca {

// The run's session in the audit log. With no log, it takes everything and keeps nothing.
class Recorder {
 public:
  explicit Recorder(const Setup& setup);

  void add(Record record);
  // Records the event if the policy wants its type. Trapped calls raise theirs by themselves.
  void raise(const Caller& caller, const Event& event);
  void note_fork(const Caller& child);
  void note_exec(const Caller& caller, const Invocation* invocation);
  void note_exit(const Caller& caller, int wait_status);

  // Throws if writing has failed, unless the policy says to go on.
  void check();
  // Readable when `check` has something to say; -1 for never.
  int alarm() const;
  void finish(int exit_status);
  // Finishes a run that has failed already.
  void abandon(int exit_status);

  const std::vector<std::string>& files() const { return files_; }

 private:
  ProcessStep step_of(const Caller& caller, ProcessStep::Kind kind) const;

  const Setup& setup_;
  std::unique_ptr<AuditLog> log_;
  std::vector<std::string> files_;
  uid_t login_user_;
  std::unordered_set<pid_t> living_;
  bool has_warned_ = false;
};

}  // namespace aca
