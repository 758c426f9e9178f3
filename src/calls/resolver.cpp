#include "aca/calls/resolver.h"

#include <linux/magic.h>
#include <sys/statfs.h>

#include <charconv>
#include <climits>

#include <fmt/core.h>

#include "aca/base/path.h"
#include "aca/trace/proc.h"
#include "aca/trace/ptrace.h"
#include "naming.h"
#include "walk.h"

namespace aca {
namespace {

Fd must_open_directory(const std::string& path) {
  auto directory = open_at(AT_FDCWD, path, O_PATH | O_DIRECTORY);
  if (!directory) {
    throw_errno("cannot open " + path, directory.error().code);
  }
  return std::move(*directory);
}

std::optional<pid_t> parse_id(std::string_view text) {
  pid_t id = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), id);
  return error == std::errc() && end == text.end() ? std::optional(id) : std::nullopt;
}

}  // namespace

std::optional<pid_t> proc_owner(std::string_view directory) {
  const auto own = parse_id(leaf_of(directory));
  return own ? own : parse_id(leaf_of(parent_of(directory)));
}

Result<Fd> Location::open(int flags) const {
  auto file = leaf.empty() ? open_at(AT_FDCWD, fmt::format("/proc/self/fd/{}", base->get()), flags)
                           : open_at(base->get(), leaf, flags | O_NOFOLLOW);
  if (!file) {
    return file;
  }
  const auto info = stat_at(file->get());
  return info && object.info && info->id == object.info->id ? std::move(file) : Errno{ESTALE};
}

bool Location::is_on_procfs() const {
  struct statfs volume{};
  return ::fstatfs(base->get(), &volume) != 0 || volume.f_type == PROC_SUPER_MAGIC;
}

Resolver::Resolver(const Needs& needs)
    : needs_(needs),
      root_(std::make_shared<Fd>(must_open_directory("/"))),
      proc_(must_open_directory("/proc")),
      own_descriptors_(must_open_directory("/proc/self/fd")),
      has_openat2_(open_without_links(root_->get(), ".")) {
  proc_device_ = stat_at(proc_.get())->id.device;
  credentials_ = read_credentials(::getpid());
  if (needs.interest.restricts_files) {
    mounts_.emplace(needs.front);
  }
}

Location Resolver::resolve(const Caller& caller, const Lookup& lookup) const {
  return Walk(*this, caller, lookup).run();
}

bool Resolver::is_ours(pid_t id) const {
  return id == needs_.front || stat_at(proc_.get(), fmt::format("self/task/{}", id));
}

Result<Fd> Resolver::open_entry(const Task& task, std::string_view entry) const {
  auto file = open_at(proc_.get(), fmt::format("{}/{}", task.tid, entry), O_PATH);
  if (!file) {
    tracing::call_stop(task.tid);  // Throws if its death is the reason.
    if (file.error().code == EACCES) {
      throw TaskUnreadable();
    }
  }
  return file;
}

bool Resolver::is_false_name(const Task& task, int file, const std::string& name) const {
  return mounts_ && name.starts_with('/') && !mounts_->vouch_for(file, name, task.tid);
}

Result<Resolver::Directory> Resolver::root_of(const Task& task) const {
  if (!task.table.views_may_differ()) {
    return Directory{root_, "/"};
  }
  auto root = open_entry(task, "root");
  auto name = root ? name_of_directory(own_descriptors_.get(), root->get()) : root.error();
  if (!name) {
    return name.error();
  }
  if (is_false_name(task, root->get(), *name)) {
    return Errno{EACCES};
  }
  return Directory{std::make_shared<Fd>(std::move(*root)), std::move(*name)};
}

std::optional<std::string> Resolver::absolute_path(const Caller& caller,
                                                   const Location& location) const {
  const auto root = root_of(caller.task());
  if (!root || location.object.nameless || !is_within(location.base_path, root->path)) {
    return std::nullopt;
  }
  std::string path = location.base_path.substr(root->path == "/" ? 0 : root->path.size());
  if (!location.came_from_root) {
    Guise guise(credentials_, needs_.credentials_can_change ? caller.credentials() : credentials_);
    guise.wear(true);
    const auto named = stat_at(root->file->get(), "." + path, AT_SYMLINK_NOFOLLOW);
    const auto meant = stat_at(location.base->get());
    if (!named || !meant || named->id != meant->id || meant->is_symlink()) {
      return std::nullopt;
    }
  }
  if (!location.leaf.empty() || path.empty()) {
    path = join_path(path, location.leaf);
  }
  if (location.wants_directory) {
    path += '/';
  }
  return path.size() < PATH_MAX ? std::optional(std::move(path)) : std::nullopt;
}

}  // namespace aca
