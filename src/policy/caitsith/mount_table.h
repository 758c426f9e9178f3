#pragma once

#include <sys/types.h>

#include <optional>
#include <string>
#include <string_view>

namespace aca::caitsith {

struct PlaceInVolume {
  std::string type;
  std::string path;  // From the file system's own root.
};

// Where the file that a task reaches by the canonical `path` lies on `device`.
std::optional<PlaceInVolume> find_in_mounts(pid_t task, dev_t device, std::string_view path);

}  // namespace aca::caitsith
