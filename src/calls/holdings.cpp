#include "aca/calls/holdings.h"

#include "aca/base/path.h"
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

Result<std::vector<Holding>> descriptors_of(pid_t tid, Descriptors which) {
  const std::string folder = proc_path(tid, "fd");
  const auto numbers = list_directory(AT_FDCWD, folder);
  if (!numbers) {
    return numbers.error();
  }
  std::vector<Holding> holdings;
  for (const std::string& number : *numbers) {
    if (which == Descriptors::KeptByExec &&
        (ProcFields(tid, "fdinfo/" + number).number("flags", 8).value_or(0) & O_CLOEXEC) != 0) {
      continue;
    }
    std::string way = join_path(folder, number);
    // The link's own mode tells how the descriptor is open.
    const auto link = stat_at(AT_FDCWD, way, AT_SYMLINK_NOFOLLOW);
    if (link && (link->mode & (S_IRUSR | S_IWUSR)) != 0) {
      const auto file = stat_at(AT_FDCWD, way);
      holdings.push_back({std::move(way), file ? *file : FileInfo(), (link->mode & S_IRUSR) != 0,
                          (link->mode & S_IWUSR) != 0});
    }
  }
  return holdings;
}

}  // namespace aca
