#pragma once

#include <string>

#include "policy/learn/net_rules.h"
#include "policy/learn/places.h"
#include "policy/learn/usage.h"

namespace aca::learn {

struct Lesson {
  Usage files;
  // Needed on what has no path, such as a memfd. Only `unmatched` decides on that.
  PermissionMask pathless = 0;
  NetUsage network;
};

// A policy that allows all of it, without a heading. It looks at nothing but its arguments.
std::string policy_text(const Lesson& lesson, const Places& places);

// "read|write", or "!all".
std::string file_words(PermissionMask mask);

}  // namespace aca::learn
