#pragma once

#include <string>

#include "aca/base/console.h"
#include "aca/calls/plan.h"
#include "aca/policy/learner.h"
#include "aca/sandbox/run.h"

namespace aca {

// --learn: what the run has done so far, and the file that is to hold the policy for it.
class Learning {
 public:
  // Throws if the file could not be written. It is left as it is until `save`.
  Learning(const RunOptions& options, std::string file);

  const std::string& path() const { return path_; }
  const OperationSet& operations() const { return learner_.operations(); }

  // A call that is let through.
  void note(const Plan& plan);
  // Once no confined process is left. Throws if it cannot, and then too the old file stays.
  void save(int exit_status, const Console& console) const;

 private:
  std::string heading(int exit_status) const;

  const RunOptions& options_;
  std::string name_;  // As given.
  std::string path_;  // Canonical.
  Learner learner_;
};

}  // namespace aca
