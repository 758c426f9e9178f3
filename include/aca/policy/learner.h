#pragma once

#include <memory>
#include <string>

#include "aca/policy/policy.h"

namespace aca {

// Watches the requests of a run, and writes a short policy that allows them.
class Learner {
 public:
  // `home` is empty unless the command runs as another user. Throws if `base` does not load.
  explicit Learner(const std::string& home = {});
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
