#pragma once

#include <cstddef>
#include <map>
#include <string>

#include "policy/learn/places.h"
#include "policy/learn/usage.h"

namespace aca::learn {

// How many patterns within a directory make it one tree instead.
struct Thresholds {
  std::size_t files;
  std::size_t programs;
  std::size_t shared;  // For a directory such as /etc.
};

// Each pattern with what it is there to allow. A tree's pattern ends in a slash.
using Cover = std::map<std::string, PermissionMask>;

// Patterns for all that the run needed. Reading, changing and running are each widened on their
// own, so that a tree is writable only if much of it was written.
Cover cover_of(const Usage& usage, const Places& places, const Thresholds& thresholds);

}  // namespace aca::learn
