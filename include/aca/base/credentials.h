#pragma once

#include <sys/types.h>

#include <cstdint>
#include <vector>

namespace aca {

// One bit for each capability, by its number.
using CapabilityMask = std::uint64_t;

struct Capabilities {
  CapabilityMask effective = 0;
  CapabilityMask permitted = 0;
  CapabilityMask inheritable = 0;

  bool operator==(const Capabilities&) const = default;
};

struct Credentials {
  uid_t uid = 0, euid = 0, suid = 0, fsuid = 0;
  gid_t gid = 0, egid = 0, sgid = 0, fsgid = 0;
  std::vector<gid_t> groups;
  Capabilities capabilities;
  CapabilityMask bounding_set = 0;

  bool operator==(const Credentials&) const = default;
};

}  // namespace aca
