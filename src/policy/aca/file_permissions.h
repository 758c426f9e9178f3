#pragma once

#include <array>
#include <string_view>

#include "policy/aca/grants.h"

namespace aca::rules::file {

enum : Permission {
  Read,
  Write,
  Unlink,
  Mknod,
  Link,
  Chmod,
  ChmodPriv,
  Chown,
  Exec,
  ExecStatic,
  ExecSetuid,
  Mount,
  Disable,
  Owner,
};

inline constexpr std::array<std::string_view, 14> kWords{
    "read",  "write", "unlink",     "mknod",      "link",  "chmod",   "chmodpriv",
    "chown", "exec",  "execstatic", "execsetuid", "mount", "disable", "owner"};
inline constexpr Vocabulary kVocabulary{kWords, mask_of(Mount, Disable, Owner), true};

inline constexpr PermissionMask kAll = mask_of(Mount) - 1;
inline constexpr PermissionMask kAnyExec = mask_of(Exec, ExecStatic, ExecSetuid);

// What a rule grants on a file that the caller does not own.
inline PermissionMask granted_to_others(const Grants& grants) {
  return grants.allows(Owner) ? mask_of() : grants.allowed;
}

}  // namespace aca::rules::file
