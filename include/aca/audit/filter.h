#pragma once

#include <optional>
#include <string>
#include <vector>

#include "aca/audit/record.h"

namespace aca {

// Patterns for names, with `*`, `?` and `[...]`. One without a slash may match the last component.
class Globs {
 public:
  Globs() = default;
  // A byte may stand for itself, or be escaped as in the log.
  explicit Globs(const std::vector<std::string>& patterns);

  bool empty() const { return patterns_.empty(); }
  bool match(const std::string& name) const;

 private:
  std::vector<std::string> patterns_;
};

// A record must meet every condition that is set, and one entry of each list.
struct Filter {
  bool denied = false;
  std::vector<std::string> ops;
  std::vector<std::string> events;  // As in the `event` field.
  std::vector<std::string> tags;
  std::vector<uid_t> auids;
  Globs paths;
  Globs exes;
  std::optional<Timestamp> since;
  std::optional<Timestamp> until;
};

}  // namespace aca
