#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "aca/policy/request.h"

namespace aca {

// One layer's answer about one permission on one name. The views outlive the policy's use.
struct Finding {
  std::size_t layer = 0;
  std::string_view permission;  // As the policy's language calls it: "read", "exec", "connect".
  std::string path;             // The name or address that was judged.
  int error = 0;                // 0 allows; otherwise what the call fails with.
  int log_level = 0;
  std::string_view rule;  // "file:line"; empty when no rule matched.
  std::string_view tag;
  std::string reason;  // Why it denies, where the rule alone does not say.
  // The layer's own words for the log. With them it is a record by itself, whatever the level.
  std::string account;
  std::string domain;  // The task's, in a layer that has domains.

  bool denies() const { return error != 0; }
  bool is_pardoned_for(const Subject* subject) const {
    return denies() && subject != nullptr && !subject->standing().pardons.empty() &&
           subject->standing().pardons.contains({std::string(permission), path, std::string(rule)});
  }
};

// A task's move to another domain of one layer.
struct Transition {
  std::size_t layer = 0;
  std::string_view domain;
  bool is_automatic = false;  // It holds even if the call is refused.

  void apply_to(Standing& standing) const {
    if (domain == kFirstDomain) {
      standing.domains.erase(layer);
    } else {
      standing.domains[layer] = domain;
    }
  }
};

// A program that is to run in place of the one that was asked for.
struct Handler {
  std::string_view path;
  LayerSet layers;
};

// An extended attribute that a new file bears before any other call can reach it. If it cannot be
// stored, the file is not made. A layer that gives any says so in its Interest.
struct Stamp {
  std::size_t layer = 0;
  std::string name;
  std::string bytes;
  std::string_view what;  // For messages: "its label".
};

struct Verdict {
  // From every layer that has rules on the matter, allowing or denying.
  std::vector<Finding> findings;
  // The layers that let go of the process once this exec has succeeded.
  LayerSet disables;
  std::vector<Transition> transitions;
  std::optional<Handler> handler;
  // For what the request creates, unless that is a symbolic link.
  std::vector<Stamp> stamps;
  // What the task gains by it.
  Marks marks;
  // What a file could lose by its new name.
  Marks marks_at_stake;

  // The first denial, or null when every layer allows.
  const Finding* denial() const {
    for (const Finding& finding : findings) {
      if (finding.denies()) {
        return &finding;
      }
    }
    return nullptr;
  }
};

}  // namespace aca
