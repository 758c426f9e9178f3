#pragma once

#include <memory>
#include <vector>

#include "aca/trace/task.h"

namespace aca {

using SharingGroups = std::vector<std::shared_ptr<SharingGroup>>;

// Keeps every member of some groups but the holder from running, for as long as it lives.
class Hold {
 public:
  // The task table must have no holder.
  Hold(Task& holder, SharingGroups groups);
  Hold(const Hold&) = delete;
  Hold& operator=(const Hold&) = delete;
  ~Hold();

  // Whether none of them can still change a descriptor or a working directory.
  bool is_complete();
  bool covers(const SharingGroups& groups) const;

 private:
  Task& holder_;
  SharingGroups groups_;
  Clock::time_point last_look_ = Clock::now();
};

}  // namespace aca
