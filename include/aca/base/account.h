#pragma once

#include <sys/types.h>

#include <string>
#include <vector>

namespace aca {

// A user to run the command as.
struct Account {
  std::string name;
  std::string home;
  uid_t uid = 0;
  gid_t gid = 0;
  std::vector<gid_t> groups;
};

// By name or by number. A number with no entry is also its own group. Throws an Error.
Account find_account(const std::string& user);

}  // namespace aca
