#include "walk.h"

#include <linux/openat2.h>
#include <sys/syscall.h>

#include "aca/base/path.h"
#include "naming.h"

namespace aca {
namespace {

// Right for a path that has no links.
void append_lexically(std::string& path, std::string_view relative) {
  for (const std::string_view name : components_of(relative)) {
    if (name == "..") {
      path.resize(parent_of(path).size());
    } else if (name != ".") {
      path.append(path.ends_with('/') ? "" : "/").append(name);
    }
  }
}

}  // namespace

Result<Fd> open_without_links(int directory, const std::string& path) {
  open_how how{.flags = O_PATH | O_DIRECTORY | O_CLOEXEC, .resolve = RESOLVE_NO_SYMLINKS};
  const long opened = ::syscall(SYS_openat2, directory, path.c_str(), &how, sizeof how);
  return opened < 0 ? Result<Fd>(Errno{errno}) : Fd(static_cast<int>(opened));
}

Walk::Walk(const Resolver& resolver, const Caller& caller, const Lookup& lookup)
    : resolver_(resolver),
      task_(caller.task()),
      lookup_(lookup),
      credentials_(resolver.needs_.credentials_can_change ? caller.credentials()
                                                          : resolver.credentials_),
      guise_(resolver.credentials_, credentials_),
      rest_(lookup.path),
      own_proc_id_(task_.pid) {}

Location Walk::run() && {
  result_.claims.rely_on(rest_);
  int error = start();
  const std::shared_ptr<Fd> origin = error == 0 ? result_.base : nullptr;
  while (error == 0 && !has_arrived_) {
    rest_.erase(0, rest_.find_first_not_of('/'));
    const std::size_t end = rest_.find_last_not_of('/') + 1;
    const std::size_t slash = std::string_view(rest_).substr(0, end).rfind('/');
    if (slash != std::string::npos) {
      error = cross(std::string_view(rest_).substr(0, slash));
    } else {
      error = arrive(end == 0 ? "." : rest_.substr(0, end), end < rest_.size());
    }
  }
  if (origin && has_flag(RESOLVE_NO_XDEV) && (error != 0 || !result_.object.info) &&
      crosses_mounts(origin->get())) {
    error = EXDEV;
  }
  if (error != 0) {
    result_.error = error;
    result_.object = {.path = result_.base_path};
    if (!result_.base_path.empty()) {
      append_lexically(result_.object.path, rest_);
    }
  } else if (result_.leaf != "..") {
    result_.object.anchor = result_.base;
    result_.object.is_anchor = result_.leaf.empty() || result_.leaf == ".";
  }
  result_.object.detours = std::move(detours_);
  result_.object.followed = std::move(followed_);
  return std::move(result_);
}

// The kernel's rules for this are subtle, and matter only for the error of a lookup that fails.
bool Walk::crosses_mounts(int origin) {
  guise_.wear(true);
  open_how how{.flags = O_PATH | O_CLOEXEC, .resolve = lookup_.resolve};
  how.flags |= lookup_.last == Last::Keep || lookup_.last == Last::Entry ? O_NOFOLLOW : 0;
  how.resolve |= lookup_.path.starts_with('/') ? RESOLVE_IN_ROOT : 0;
  const std::string path(lookup_.path);
  const Fd reached(
      static_cast<int>(::syscall(SYS_openat2, origin, path.c_str(), &how, sizeof how)));
  return !reached && errno == EXDEV;
}

int Walk::start() {
  const bool is_scoped = has_flag(RESOLVE_IN_ROOT | RESOLVE_BENEATH);
  if (!is_scoped) {
    auto root = resolver_.root_of(task_);
    if (!root) {
      return root.error().code;
    }
    root_ = std::move(*root);
    if (rest_.starts_with('/')) {
      return go_to_root();
    }
  }
  if (rest_.starts_with('/') && has_flag(RESOLVE_BENEATH)) {
    return EXDEV;
  }
  const int error = start_at_descriptor();
  if (is_scoped) {
    root_ = {result_.base, result_.base_path};
  }
  return error;
}

int Walk::start_at_descriptor() {
  auto file = resolver_.open_entry(
      task_, lookup_.directory == AT_FDCWD ? "cwd" : "fd/" + std::to_string(lookup_.directory));
  if (!file) {
    return file.error().code == ENOENT ? EBADF : file.error().code;
  }
  note_rivals_of(task_);
  return land_on(std::move(*file), rest_.empty());
}

int Walk::go_to_root() {
  if (has_flag(RESOLVE_BENEATH)) {
    return EXDEV;
  }
  result_.base = root_.file;
  result_.base_path = root_.path;
  result_.came_from_root = true;
  result_.claims.rely_on(root_.path);
  return 0;
}

// Goes on from a file that was reached by no name.
int Walk::land_on(Fd file, bool is_last) {
  guise_.wear(false);
  if (is_last) {
    auto object = describe_open_file(resolver_.own_descriptors_.get(), file.get());
    if (!object) {
      return object.error().code;
    }
    object->links = std::move(result_.object.links);
    result_.object = std::move(*object);
    result_.base_path = result_.object.path;
    has_arrived_ = true;
  } else {
    auto name = name_of_directory(resolver_.own_descriptors_.get(), file.get());
    if (!name || !name->starts_with('/')) {
      return name ? ENOTDIR : name.error().code;
    }
    result_.base_path = std::move(*name);
  }
  if (resolver_.is_false_name(task_, file.get(), result_.base_path)) {
    result_.base_path.clear();
    return EACCES;
  }
  result_.base = std::make_shared<Fd>(std::move(file));
  result_.came_from_root = false;
  result_.claims.rely_on(result_.base_path);
  return 0;
}

void Walk::note_rivals_of(const Task& task) {
  if (&task != &task_ || task.has_sharers()) {
    result_.rivals.push_back(task.group);
  }
}

void Walk::note_detour() {
  if (resolver_.needs_.interest.has_acls) {
    detours_.push_back(result_.base_path);
  }
}

// A task may always look into its own /proc entry, which its guise alone would not let us do.
void Walk::dress() {
  const std::string& path = result_.base_path;
  guise_.wear(!path.starts_with("/proc/") ||
              !is_within(path, "/proc/" + std::to_string(own_proc_id_)));
}

int Walk::cross(std::string_view directories) {
  dress();
  // Our ".." would not stop at the task's root, nor show which directory it leaves.
  const bool climbs_by_steps =
      (root_.file != resolver_.root_ || resolver_.needs_.interest.has_acls) &&
      directories.find("..") != std::string_view::npos;
  if (may_leap_ && resolver_.has_openat2_ && !climbs_by_steps) {
    auto reached = open_without_links(here(), std::string(directories));
    if (reached) {
      result_.base = std::make_shared<Fd>(std::move(*reached));
      append_lexically(result_.base_path, directories);
      rest_.erase(0, directories.size());
      return 0;
    }
    if (reached.error().code == ENOENT) {
      return ENOENT;
    }
    may_leap_ = false;
  }
  return step(std::string(directories.substr(0, directories.find('/'))));
}

int Walk::step(const std::string& name) {
  if (name == "..") {
    rest_.erase(0, name.size());
    return step_up();
  }
  auto next = open_at(here(), name, O_PATH | O_DIRECTORY | O_NOFOLLOW);
  if (next) {
    result_.base = std::make_shared<Fd>(std::move(*next));
    append_lexically(result_.base_path, name);
    rest_.erase(0, name.size());
    return 0;
  }
  const auto info = stat_at(here(), name, AT_SYMLINK_NOFOLLOW);
  return info && info->is_symlink() ? follow(name, *info, false) : next.error().code;
}

int Walk::step_up() {
  const auto is_same = [](int one, int other) {
    const auto first = stat_at(one);
    const auto second = stat_at(other);
    return first && second && first->id == second->id;
  };
  note_detour();
  const bool at_root = result_.base_path == root_.path && is_same(here(), root_.file->get());
  auto next = open_at(here(), at_root ? "." : "..", O_PATH | O_DIRECTORY);
  if (!next) {
    return next.error().code;
  }
  if (at_root) {
    return has_flag(RESOLVE_BENEATH) ? EXDEV : 0;
  }
  result_.base = std::make_shared<Fd>(std::move(*next));
  append_lexically(result_.base_path, "..");
  return 0;
}

int Walk::arrive(const std::string& leaf, bool has_slash) {
  dress();
  result_.wants_directory = result_.wants_directory || has_slash;
  const bool is_entry =
      lookup_.last == Last::Entry || (lookup_.last == Last::Create && result_.wants_directory);
  if (leaf == ".." && !is_entry) {
    rest_.clear();
    return step_up();
  }
  // The root needs no permission to be reached, though "." in it does.
  const auto info = stat_at(here(), rest_.empty() ? "" : leaf, AT_SYMLINK_NOFOLLOW);
  // The kernel looks at an entry last of all, so it may find another fault first.
  const bool is_too_long = !info && info.error().code == ENAMETOOLONG;
  if (!info && info.error().code != ENOENT && !(is_too_long && is_entry)) {
    return info.error().code;
  }
  const bool follows = !is_entry && (lookup_.last != Last::Keep || result_.wants_directory);
  if (info && info->is_symlink() && follows) {
    result_.object.links.push_back(join_path(result_.base_path, leaf));
    return follow(leaf, *info, true);
  }
  result_.leaf = rest_.empty() ? "" : leaf;
  if (result_.leaf == ".") {
    note_detour();
  }
  result_.object.path = result_.base_path;
  append_lexically(result_.object.path, leaf);
  if (info) {
    result_.object.info = *info;
  }
  has_arrived_ = true;
  return 0;
}

}  // namespace aca
