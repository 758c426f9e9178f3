#pragma once

#include "aca/base/credentials.h"

namespace aca {

// Gives this thread a task's rights to search directories, while it is worn.
class Guise {
 public:
  Guise(const Credentials& own, const Credentials& task);
  Guise(const Guise&) = delete;
  Guise& operator=(const Guise&) = delete;
  ~Guise() { wear(false); }

  void wear(bool wanted);

 private:
  const Credentials& own_;
  const Credentials& task_;
  CapabilityMask effective_;
  bool differs_;
  bool worn_ = false;
};

}  // namespace aca
