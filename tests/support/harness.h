#pragma once

// All that a test of the real binaries needs. Tags that the runner knows:
//   [root]  needs root, and is left out for anyone else
//   [user]  makes sense only without privileges, and is left out for root
//   [host]  needs more of the machine than busybox, so the emulated guest leaves it out

#include <fcntl.h>

#include <string_view>

#include "support/catch.h"
#include "support/process.h"
#include "support/programs.h"
#include "support/scratch.h"

namespace aca::test {

constexpr uid_t kOrdinaryUser = 65534;

// Says that this machine cannot run the current test, or a part of it. The run ends with a count.
void note_skip(std::string_view why);

}  // namespace aca::test

#define SKIP_UNLESS(condition, why) \
  if (!(condition)) {               \
    ::aca::test::note_skip(why);    \
    return;                         \
  }
