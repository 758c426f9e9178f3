#pragma once

#include <memory>
#include <string>

#include "aca/policy/policy.h"

namespace aca {

// Watches the requests of a run, and writes a short policy that allows them.
class Learner {
 public:
  // Takes `cwd`, `home` and `tmpdir` from this process. Throws an Error if `base` does not load.
  Learner();
  ~Learner();

  // All that a policy of files and network could refuse.
  const OperationSet& operations() const;
  void note(const Request& request);
  // Rules and comments, to go under a heading.
  std::string policy() const;

 private:
  class Notes;

  std::unique_ptr<Notes> notes_;
};

}  // namespace aca
