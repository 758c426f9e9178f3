#pragma once

#include <string>
#include <vector>

#include "records.h"

namespace aca::test {

struct Act {
  std::string block;  // What follows `acl`.
  Words tracee;
  std::string denied = "EPERM";  // The last line that it prints then.
};

// Each act is denied by its block, and then let through by the words of its own record. It starts
// among `file`, `folder`, the program `tool` and `alias`, a link to that.
void try_each(const std::vector<Act>& acts);

}  // namespace aca::test
