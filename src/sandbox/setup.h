#pragma once

#include <sys/types.h>

#include <memory>
#include <optional>
#include <string>

#include "aca/accel/landlock.h"
#include "aca/base/console.h"
#include "aca/calls/needs.h"
#include "aca/sandbox/run.h"
#include "learning.h"

namespace aca {

// What all three processes of a run agree on.
struct Setup {
  Setup(const Policy& rules, const RunOptions& chosen);

  bool may_record() const;
  bool shows_each_denial() const;
  // For ACARUN_POLICY, such as "ci,loopback". Empty if there are no rules.
  std::string policy_title() const;

  const Policy& policy;
  const RunOptions& options;
  Console console;
  Needs needs;
  // Otherwise the command runs with no_new_privs.
  bool allows_setuid = false;
  // At most one of the two takes read-only opens off the ptrace lane.
  std::optional<LandlockLane> landlock;
  bool notifies = false;
  // Only the supervisor's copy gets to see anything.
  std::unique_ptr<Learning> learning;
  // For --ask. It is opened while there is still a controlling terminal; the supervisor keeps it.
  int terminal = -1;

 private:
  bool depends_on_programs() const;
  void choose_lane(const Credentials& own);
};

}  // namespace aca
