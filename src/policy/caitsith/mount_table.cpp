#include "policy/caitsith/mount_table.h"

#include <sys/sysmacros.h>

#include <algorithm>

#include <fmt/core.h>

#include "aca/base/path.h"
#include "policy/caitsith/literals.h"

namespace aca::caitsith {
namespace {

// The kernel escapes a mount's paths much as a policy does, but leaves most control bytes bare.
std::string unescaped_mount_path(std::string_view word) {
  std::string path;
  while (!word.empty()) {
    const bool is_escape = word.starts_with('\\') && word.size() >= 4;
    path += is_escape ? static_cast<char>(parse_number('0' + std::string(word.substr(1, 3))))
                      : word.front();
    word.remove_prefix(is_escape ? 4 : 1);
  }
  return path;
}

std::string_view take_up_to(char end, std::string_view& text) {
  const std::string_view part = text.substr(0, text.find(end));
  text.remove_prefix(std::min(part.size() + 1, text.size()));
  return part;
}

std::string beneath(std::string_view directory, std::string_view rest) {
  return directory == "/" && !rest.empty()
             ? std::string(rest)
             : fmt::format("{}{}", directory, rest == "/" ? "" : rest);
}

std::optional<PlaceInVolume> find_in_table(const std::string& process, dev_t device,
                                           std::string_view path) {
  const auto table = read_file(process + "/mountinfo");
  const auto task_root = read_link_at(AT_FDCWD, process + "/root");
  const std::string wanted = fmt::format("{}:{}", major(device), minor(device));
  std::optional<PlaceInVolume> place;
  std::size_t longest = 0;
  for (std::string_view rest = table && task_root ? *table : std::string_view(); !rest.empty();) {
    std::string_view line = take_up_to('\n', rest);
    take_up_to(' ', line);
    take_up_to(' ', line);
    if (take_up_to(' ', line) != wanted) {
      continue;
    }
    const std::string root = unescaped_mount_path(take_up_to(' ', line));
    const std::string point = beneath(*task_root, unescaped_mount_path(take_up_to(' ', line)));
    if (is_within(path, point) && point.size() >= longest) {
      longest = point.size();
      line.remove_prefix(line.find(" - ") + 3);
      place = {std::string(take_up_to(' ', line)),
               beneath(root, path.substr(point == "/" ? 0 : point.size()))};
    }
  }
  return place;
}

}  // namespace

std::optional<PlaceInVolume> find_in_mounts(pid_t task, dev_t device, std::string_view path) {
  // A task's table leaves out what is beyond its root.
  auto place = find_in_table(fmt::format("/proc/{}", task), device, path);
  return place ? place : find_in_table("/proc/self", device, path);
}

}  // namespace aca::caitsith
