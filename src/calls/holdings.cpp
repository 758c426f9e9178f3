#include "aca/calls/holdings.h"

#include <sys/sysmacros.h>

#include <sstream>

#include "aca/trace/proc.h"
#include "naming.h"

namespace aca {

Result<Object> Holding::describe() const {
  const auto own_descriptors = open_at(AT_FDCWD, "/proc/self/fd", O_PATH | O_DIRECTORY);
  auto file = own_descriptors ? open_at(AT_FDCWD, way, O_PATH) : own_descriptors.error();
  auto object = file ? describe_open_file(own_descriptors->get(), file->get()) : file.error();
  if (object) {
    object->held_for_reading = reads;
    object->held_for_writing = writes;
    object->anchor = std::make_shared<Fd>(std::move(*file));
    object->is_anchor = true;
  }
  return object;
}

std::optional<Holding> descriptor_of(pid_t tid, const std::string& number) {
  std::string way = proc_path(tid, "fd/" + number);
  // The link's own mode tells how the descriptor is open.
  const auto link = stat_at(AT_FDCWD, way, AT_SYMLINK_NOFOLLOW);
  if (!link || (link->mode & (S_IRUSR | S_IWUSR)) == 0) {
    return std::nullopt;
  }
  const auto file = stat_at(AT_FDCWD, way);
  return Holding{std::move(way), file ? *file : FileInfo(), (link->mode & S_IRUSR) != 0,
                 (link->mode & S_IWUSR) != 0};
}

Result<std::vector<Holding>> descriptors_of(pid_t tid, Descriptors which) {
  const auto numbers = list_directory(AT_FDCWD, proc_path(tid, "fd"));
  if (!numbers) {
    return numbers.error();
  }
  std::vector<Holding> holdings;
  for (const std::string& number : *numbers) {
    if (which == Descriptors::KeptByExec &&
        (ProcFields(tid, "fdinfo/" + number).number("flags", 8).value_or(0) & O_CLOEXEC) != 0) {
      continue;
    }
    if (auto holding = descriptor_of(tid, number)) {
      holdings.push_back(std::move(*holding));
    }
  }
  return holdings;
}

std::vector<Holding> shared_mappings_of(pid_t tid) {
  const auto maps = read_file(proc_path(tid, "maps"));
  std::istringstream lines(maps ? *maps : "");
  std::vector<Holding> holdings;
  for (std::string range, rights, offset, rest; lines >> range >> rights >> offset;) {
    unsigned kind = 0;
    unsigned unit = 0;
    char colon = 0;
    ino_t inode = 0;
    std::getline(lines >> std::hex >> kind >> colon >> unit >> std::dec >> inode, rest);
    if (!rights.ends_with('s')) {
      continue;
    }
    Holding& holding =
        holdings.emplace_back(Holding{.info = {{makedev(kind, unit), inode}, S_IFREG},
                                      .reads = true,
                                      .writes = rights[1] == 'w'});
    // Some file systems give stat another device.
    const std::string path = rest.substr(std::min(rest.find('/'), rest.size()));
    if (const auto file = stat_at(AT_FDCWD, path);
        !path.empty() && file && file->id.inode == inode) {
      holding.way = path;
      holding.info = *file;
    }
  }
  return holdings;
}

}  // namespace aca
