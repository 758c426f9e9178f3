#pragma once

#include <vector>

#include "aca/policy/policy.h"

namespace aca {

// A task as it will be after some transitions, for the later requests of the call that makes them,
// and with the label that an exec is to give it.
class MovedSubject final : public Subject {
 public:
  MovedSubject(const Subject& task, const std::vector<Transition>& transitions,
               const std::optional<Label>& label)
      : task_(task), standing_(task.standing()) {
    standing_.label = label.value_or(standing_.label);
    for (const Transition& transition : transitions) {
      transition.apply_to(standing_);
    }
  }

  pid_t pid() const override { return task_.pid(); }
  pid_t ppid() const override { return task_.ppid(); }
  const Credentials& credentials() const override { return task_.credentials(); }
  const std::string& executable() const override { return task_.executable(); }
  const Standing& standing() const override { return standing_; }
  pid_t tid() const override { return task_.tid(); }
  pid_t own_pid() const override { return task_.own_pid(); }
  pid_t own_ppid() const override { return task_.own_ppid(); }
  mode_t umask() const override { return task_.umask(); }
  const Standing* standing_of(pid_t task) const override { return task_.standing_of(task); }
  bool is_run_clean() const override { return task_.is_run_clean(); }

 private:
  const Subject& task_;
  Standing standing_;
};

inline Verdict judge_after(const std::vector<Transition>& transitions, const Policy& policy,
                           Request request, const std::optional<Label>& label = {}) {
  const MovedSubject moved(*request.subject, transitions, label);
  request.subject = &moved;
  return policy.judge(request);
}

}  // namespace aca
