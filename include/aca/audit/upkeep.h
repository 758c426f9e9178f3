#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "aca/audit/progress.h"
#include "aca/audit/record.h"

namespace aca {

struct Merged {
  std::int64_t added = 0;
  std::int64_t extended = 0;  // They were merged before, and have grown since.
  std::int64_t known = 0;
};

// Copies sessions into `target`, which is created if need be: all of them, or none.
Merged merge_logs(const std::string& target, const std::vector<std::string>& sources,
                  Progress& progress);

struct Pruned {
  std::int64_t sessions = 0;
  std::int64_t records = 0;
};

enum class Prune : std::uint8_t { Drop, OnlyCount };

// Drops the sessions that were last written before `cutoff` and are not running.
Pruned prune_log(const std::string& path, Timestamp cutoff, Prune mode, Progress& progress);

}  // namespace aca
