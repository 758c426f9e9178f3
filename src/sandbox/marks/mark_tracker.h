#pragma once

#include <vector>

#include "aca/calls/plan.h"
#include "mark_store.h"
#include "sandbox/ruling.h"

namespace aca {

// Follows information labels through a run. No read or write is trapped for that: marks move when a
// file is opened, and along all that is open already.
class MarkTracker {
 public:
  // What one call would mark that is not marked so yet.
  struct Flow {
    bool empty() const { return processes.empty() && files.empty(); }

    Marks marks;
    std::vector<const Caller*> processes;
    std::vector<FileId> files;
  };

  MarkTracker(const Policy& policy, Recorder& recorder, Reporter& reporter)
      : policy_(policy), store_(policy, recorder, reporter) {}

  // For what it has open from the start.
  void admit(const Caller& command);
  Flow foresee(const Caller& caller, const Plan& plan, const Ruling& ruling) const;
  // Comes before the call runs. Unless the flow is empty, every task should stand still.
  void prepare(const Caller& caller, const Plan& plan, const Flow& flow, Ruling& ruling);
  // Comes after it has succeeded, and within its turn. Only now is anything stored.
  void conclude(const Caller& caller, const Plan& plan, const Ruling& ruling, long result);

 private:
  Marks marks_from(const Caller& caller, const Object& file) const;

  const Policy& policy_;
  MarkStore store_;
};

}  // namespace aca
