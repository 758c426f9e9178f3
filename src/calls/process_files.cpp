#include "process_files.h"

#include <linux/magic.h>
#include <sys/statfs.h>

#include <algorithm>

#include "aca/base/path.h"
#include "aca/trace/proc.h"

namespace aca {
namespace {

// Whether a file of /proc has been mounted somewhere else, under a name of the task's choice.
bool is_disguised(const Decoder& decoder, const Location& location) {
  if (!decoder.task().table.views_may_differ()) {
    return false;
  }
  const auto file = location.open(O_PATH);
  struct statx status{};
  struct statfs volume{};
  return file && ::fstatfs(file->get(), &volume) == 0 && volume.f_type == PROC_SUPER_MAGIC &&
         ::statx(file->get(), "", AT_EMPTY_PATH, 0, &status) == 0 &&
         (status.stx_attributes & STATX_ATTR_MOUNT_ROOT) != 0;
}

void guard_private_files(Decoder& decoder, const Location& location, bool writes) {
  const Object& object = location.object;
  // Both are private to their owner, which few other files are.
  if (!object.info || !object.info->is_regular() || (object.info->mode & 0177) != 0) {
    return;
  }
  const std::string_view name = leaf_of(object.path);
  if (is_disguised(decoder, location)) {
    decoder.shut(EACCES, "a private file of /proc is mounted under this name", object.path);
  } else if ((name == "mem" || name == "environ") && location.is_on_procfs()) {
    const pid_t owner = proc_owner(parent_of(object.path)).value_or(0);
    const bool is_renumbered = !decoder.around.resolver.is_our_procfs(*object.info) &&
                               !shares_our_pid_namespace(decoder.task().tid);
    if (decoder.around.needs.interest.has_labels) {
      decoder.plan.claims.change(kProcessMemory);  // An exec could raise the owner's label.
    }
    if (writes) {
      decoder.shut(EACCES, "it would write to memory that the rules rely on", object.path);
    } else if (!is_renumbered && !decoder.around.callers.is_peer(decoder.caller, owner)) {
      decoder.shut(EACCES, "it belongs to a process outside the sandbox", object.path);
    }
  }
}

bool has_open(const Task& task, const FileId& file, mode_t access) {
  const std::string folder = proc_path(task.tid, "fd");
  const auto numbers = list_directory(AT_FDCWD, folder);
  return numbers && std::ranges::any_of(*numbers, [&](const std::string& number) {
           const std::string path = join_path(folder, number);
           const auto target = stat_at(AT_FDCWD, path);
           const auto link = stat_at(AT_FDCWD, path, AT_SYMLINK_NOFOLLOW);
           return target && target->id == file && link && (link->mode & access) != 0;
         });
}

// Pipes and memfds are free only as far as somebody inside has them already. Otherwise a task could
// write into the script that a shell outside is reading.
bool is_strangers(const Decoder& decoder, const Object& object, bool writes) {
  const bool carries_data = object.path.starts_with("pipe:") || object.path.starts_with("memfd:");
  if (!carries_data || object.held_for_writing || (object.held_for_reading && !writes)) {
    return false;
  }
  return std::ranges::none_of(decoder.task().table.all(), [&](const Task* task) {
    return task == task->group->members.back() &&
           has_open(*task, object.info->id, writes ? S_IWUSR : S_IRUSR | S_IWUSR);
  });
}

}  // namespace

void guard_process_files(Decoder& decoder, Location& location, bool writes) {
  guard_private_files(decoder, location, writes);
  if (location.object.nameless && is_strangers(decoder, location.object, writes)) {
    location.object.nameless = false;  // It is judged by its label, which few rules match.
  }
}

}  // namespace aca
