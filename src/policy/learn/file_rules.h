#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "policy/learn/places.h"
#include "policy/learn/usage.h"

namespace aca::learn {

struct FileRule {
  std::string pattern;  // A file spec, with no variable.
  PermissionMask allowed = 0;
  // Where it stands: in one of Places::all(), or else among the programs or the system's files.
  const Place* place = nullptr;
  bool is_program = false;
};

// Rules that allow all of `usage`, in the order that they must have. There are more than `wanted`
// only if fewer would open a directory that the run did not use, or the home directory.
std::vector<FileRule> generalise(const Usage& usage, const Places& places, std::size_t wanted);

// The pattern of one path, with wildcards for the names that the run has made up.
std::string pattern_of(std::string_view path, const Usage& usage, const Places& places);

}  // namespace aca::learn
