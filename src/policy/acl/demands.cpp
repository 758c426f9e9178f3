// Which rights a call needs, and on which files.

#include <linux/capability.h>

#include <climits>
#include <set>

#include "aca/base/path.h"
#include "aca/policy/acl.h"

namespace aca::acl {
namespace {

constexpr Rights kToChangeNames = kWrite | kExecute;

struct Need {
  Rights on_file = 0;
  bool changes_name = false;
};

// Nothing for an operation that no ACL has a say in.
std::optional<Need> need_of(Operation operation) {
  switch (operation) {
    case Operation::Read:
      return Need{kRead};
    case Operation::Write:
    case Operation::Append:
    case Operation::Truncate:
    case Operation::SetTimes:
    case Operation::SetAttribute:
    case Operation::ReachSocket:
      return Need{kWrite};
    case Operation::Enter:
    case Operation::Chroot:
    case Operation::Execute:
    case Operation::Interpret:
    case Operation::UseLoader:
      return Need{kExecute};
    case Operation::Link:
    case Operation::Chmod:
    case Operation::Chown:
    case Operation::SetAcl:
    case Operation::SetCapabilities:
      return Need{};
    default:
      return changes_name(operation) ? std::optional(Need{.changes_name = true}) : std::nullopt;
  }
}

// An open is put to the policy in parts. Its last part asks for all that it wants, at once.
Rights rights_of_open(const Request& request) {
  const std::uint64_t access = request.number & O_ACCMODE;
  const bool truncates = (request.number & O_TRUNC) != 0;
  if (request.operation == Operation::Read) {
    return access == O_RDONLY && truncates ? kRead | kWrite : kRead;
  }
  return access == O_RDONLY || access == O_WRONLY ? kWrite : kRead | kWrite;
}

// In a user namespace of its own anyone has the capability, but only over their own files.
bool acts_as_owner(const Credentials& caller, const FileInfo& file) {
  return caller.fsuid == file.uid ||
         (caller.fsuid == 0 && ((caller.capabilities.effective >> CAP_FOWNER) & 1) != 0);
}

Rights rights_on_file(const Request& request, const Need& need) {
  const Object& object = *request.object;
  // The open that creates a file gets what it asks for, and a symlink has no ACL.
  if (object.info ? object.info->is_symlink() : request.supposition == nullptr) {
    return 0;
  }
  switch (request.operation) {
    case Operation::Read:
    case Operation::Write:
    case Operation::Append:
      return rights_of_open(request);
    case Operation::SetTimes:
      return object.info && acts_as_owner(request.subject->credentials(), *object.info) ? 0
                                                                                        : kWrite;
    case Operation::Rename: {
      const bool changes_dot_dot = object.info && object.info->is_directory() &&
                                   parent_of(object.path) != parent_of(request.destination->path);
      return changes_dot_dot ? kWrite : 0;
    }
    default:
      return need.on_file;
  }
}

// The kernel searches only from where a path starts. But any directory can be made that start, by
// an O_PATH open that nobody judges, so here all that lie above count.
void demand_way(const Object& object, bool is_held, std::vector<Demand>& demands) {
  std::set<std::string_view> way;
  const auto add_from = [&](std::string_view directory) {
    while (directory.starts_with('/') && way.insert(directory).second) {
      directory = parent_of(directory);
    }
  };
  if (!is_held && !object.nameless && object.path != "/") {
    add_from(parent_of(object.path));
  }
  for (const std::string& detour : object.detours) {
    add_from(detour);
  }
  for (const std::string_view directory : way) {
    demands.push_back({Demand::On::Way, directory, kExecute, &object});
  }
}

Result<FileInfo> stat_at_any_depth(std::string_view path) {
  Fd base;
  while (path.size() >= PATH_MAX) {
    const std::size_t slash = path.rfind('/', PATH_MAX - 1);
    if (slash == 0 || slash == std::string_view::npos) {
      return Errno{ENAMETOOLONG};
    }
    auto next = open_at(base.get(), std::string(path.substr(0, slash)), O_PATH | O_DIRECTORY);
    if (!next) {
      return next.error();
    }
    base = std::move(*next);
    path.remove_prefix(slash + 1);
  }
  return stat_at(base.get(), std::string(path), AT_SYMLINK_NOFOLLOW);
}

}  // namespace

Result<Kinship> Demand::kinship(const Credentials& caller) const {
  const Kinship own{.is_owner = true, .is_in_group = true};
  if (on == On::File) {
    return object->info ? Kinship::of(caller, *object->info) : own;
  }
  const auto directory = stat_at_any_depth(path);
  if (directory) {
    return Kinship::of(caller, *directory);
  }
  const int error = directory.error().code;
  return error == ENOENT || error == ENOTDIR ? Result<Kinship>(own) : directory.error();
}

std::vector<Demand> demands_of(const Request& request) {
  const std::optional<Need> need = need_of(request.operation);
  // ftruncate rests on the open, which was judged.
  if (!need || (request.operation == Operation::Truncate && request.is_by_descriptor)) {
    return {};
  }
  std::vector<Demand> demands;
  const auto demand_name = [&](const Object& object) {
    if (object.path.starts_with('/')) {
      demands.push_back({Demand::On::Directory, parent_of(object.path), kToChangeNames, &object});
    }
  };
  const Object& object = *request.object;
  const bool is_held =
      request.operation == Operation::Read ? object.held_for_reading : object.held_for_writing;
  demand_way(object, is_held, demands);
  if (need->changes_name) {
    demand_name(object);
  }
  if (const Rights rights = rights_on_file(request, *need);
      rights != 0 && object.path.starts_with('/')) {
    demands.push_back({Demand::On::File, object.path, rights, &object});
  }
  if (request.destination != nullptr) {
    demand_way(*request.destination, false, demands);
    demand_name(*request.destination);
  }
  return demands;
}

Rights rights_at_stake(Operation operation) {
  const std::optional<Need> need = need_of(operation);
  if (!need) {
    return 0;
  }
  const bool changes_name = need->changes_name || operation == Operation::Link;
  return kExecute | need->on_file | (changes_name ? kToChangeNames : 0);
}

}  // namespace aca::acl
