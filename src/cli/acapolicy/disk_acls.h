#pragma once

#include <string>
#include <vector>

#include "aca/policy/request.h"

namespace aca::acapolicy {

// What the files' own ACLs or modes say to a request, a line each. Of the directories on the way,
// only those that refuse are named.
std::vector<std::string> ask_disk_acls(const Request& request);

}  // namespace aca::acapolicy
