#include "objects.h"

#include <cstdlib>

#include <fmt/core.h>

#include "aca/base/bytes.h"
#include "aca/base/path.h"

namespace aca::acapolicy {
namespace {

constexpr int kMostLinksFollowed = 40;

class PathWalk {
 public:
  Object walk(const std::string& path, LastLink last_link) {
    std::string start = "/";
    if (!path.starts_with('/')) {
      const auto directory = read_link_at(AT_FDCWD, "/proc/self/cwd");
      if (!directory) {
        throw_errno("cannot find the current directory", directory.error().code);
      }
      start = *directory;
    }
    object_.path = follow(start, path, true, last_link);
    if (const auto info = stat_at(AT_FDCWD, object_.path, AT_SYMLINK_NOFOLLOW)) {
      object_.info = *info;
    }
    return object_;
  }

 private:
  // `at_end` says that nothing comes after `path`.
  std::string follow(std::string walked, std::string_view path, bool at_end, LastLink last_link) {
    const std::vector<std::string_view> names = components_of(path);
    for (const std::string_view& name : names) {
      const bool is_last = at_end && &name == &names.back();
      if (name == ".." || name == ".") {
        object_.detours.push_back(walked);
      }
      if (name == "..") {
        walked = std::string(parent_of(walked));
      } else if (name != ".") {
        walked = join_path(walked, name);
        walked = is_last && last_link == LastLink::Keep ? walked : through_link(walked, is_last);
      }
    }
    return walked;
  }

  std::string through_link(const std::string& path, bool is_last) {
    const auto target = read_link_at(AT_FDCWD, path);
    if (!target) {
      return path;
    }
    if (++links_followed_ > kMostLinksFollowed) {
      throw_errno(fmt::format("cannot resolve '{}'", escape(path)), ELOOP);
    }
    object_.detours.emplace_back(parent_of(path));
    if (is_last) {
      object_.links.push_back(path);
    }
    if (is_within(path, "/proc") && !target->starts_with('/') && target->ends_with(']')) {
      object_.nameless = true;
      return *target;
    }
    return follow(std::string(target->starts_with('/') ? "/" : parent_of(path)), *target, is_last,
                  LastLink::Follow);
  }

  Object object_;
  int links_followed_ = 0;
};

}  // namespace

OwnProcess::OwnProcess() : executable_(find_object("/proc/self/exe").path) {
  ::getresuid(&credentials_.uid, &credentials_.euid, &credentials_.suid);
  ::getresgid(&credentials_.gid, &credentials_.egid, &credentials_.sgid);
  credentials_.fsuid = credentials_.euid;
  credentials_.fsgid = credentials_.egid;
  credentials_.groups.resize(static_cast<std::size_t>(::getgroups(0, nullptr)));
  if (::getgroups(static_cast<int>(credentials_.groups.size()), credentials_.groups.data()) < 0) {
    throw_errno("cannot list the user's groups");
  }
}

void OwnProcess::become(const Account& user) {
  credentials_.uid = credentials_.euid = credentials_.suid = credentials_.fsuid = user.uid;
  credentials_.gid = credentials_.egid = credentials_.sgid = credentials_.fsgid = user.gid;
  credentials_.groups = user.groups;
}

Object find_object(const std::string& path, LastLink last_link) {
  return PathWalk().walk(path, last_link);
}

Object find_program(const std::string& name) {
  if (name.find('/') != std::string::npos) {
    return find_object(name);
  }
  const char* search_path = std::getenv("PATH");
  const std::string folders =
      fmt::format("{}:", search_path != nullptr ? search_path : "/usr/bin:/bin");
  for (std::string_view rest = folders; !rest.empty(); rest.remove_prefix(rest.find(':') + 1)) {
    const std::string path =
        join_path(rest.starts_with(':') ? "." : rest.substr(0, rest.find(':')), name);
    if (const auto info = stat_at(AT_FDCWD, path);
        info && info->is_regular() && ::access(path.c_str(), X_OK) == 0) {
      return find_object(path);
    }
  }
  throw Error(fmt::format("'{}' is not in PATH; give its path", escape(name)));
}

}  // namespace aca::acapolicy
