#include "aca/policy/object_file.h"

#include <linux/magic.h>
#include <sys/statfs.h>

#include "aca/base/path.h"
#include "policy/words.h"

namespace aca {
namespace {

Result<Fd> copy_of(const Fd& file) {
  Fd copy(::fcntl(file.get(), F_DUPFD_CLOEXEC, 0));
  return copy ? Result<Fd>(std::move(copy)) : Errno{errno};
}

bool is_proc_root(const std::string& directory) {
  struct statfs volume{};
  if (directory == "/proc/") {
    return true;
  }
  return ::statfs(directory.c_str(), &volume) == 0 && volume.f_type == PROC_SUPER_MAGIC &&
         stat_at(AT_FDCWD, directory + "self", AT_SYMLINK_NOFOLLOW);
}

}  // namespace

Result<Fd> open_object(const Object& object) {
  if (object.anchor && object.is_anchor) {
    return copy_of(*object.anchor);
  }
  auto file = object.anchor ? open_at(object.anchor->get(), std::string(leaf_of(object.path)),
                                      O_PATH | O_NOFOLLOW)
                            : open_at(AT_FDCWD, object.path, O_PATH | O_NOFOLLOW);
  if (!file || !object.info) {
    return file;
  }
  const auto info = stat_at(file->get());
  return info && info->id == object.info->id ? std::move(file) : Errno{ESTALE};
}

Result<Fd> open_directory_of(const Object& object) {
  return object.anchor && !object.is_anchor
             ? copy_of(*object.anchor)
             : open_at(AT_FDCWD, std::string(parent_of(object.path)), O_PATH | O_DIRECTORY);
}

std::optional<pid_t> process_of_path(std::string_view path) {
  for (const std::string_view name : components_of(path)) {
    const auto id = parse_decimal<pid_t>(name);
    if (id && is_proc_root(std::string(path.begin(), name.begin()))) {
      return id;
    }
  }
  return std::nullopt;
}

}  // namespace aca
