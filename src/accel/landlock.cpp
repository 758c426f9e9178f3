#include "aca/accel/landlock.h"

#include <linux/landlock.h>
#include <sys/syscall.h>

#include <algorithm>
#include <climits>
#include <cstdlib>

#include "aca/base/path.h"

// Landlock knows files and the policy knows names. Each check here turns the lane off for a case in
// which the two would part.
namespace aca {
namespace {

using Trees = std::vector<ReadableTree>;

constexpr std::uint64_t kReadFile = LANDLOCK_ACCESS_FS_READ_FILE;
constexpr std::uint64_t kReadTree = kReadFile | LANDLOCK_ACCESS_FS_READ_DIR;
// Without this right, of ABI 2, no file can be moved or linked to another directory.
constexpr std::uint64_t kRefer = 1U << 13;

bool covers(const ReadableTree& tree, std::string_view path) {
  return tree.is_whole_tree ? is_within(path, tree.path) : path == tree.path;
}

bool is_covered(const Trees& trees, std::string_view path) {
  return std::ranges::any_of(trees, [&](const auto& tree) { return covers(tree, path); });
}

std::optional<std::string> real_path(const std::string& path) {
  std::array<char, PATH_MAX> real;
  return ::realpath(path.c_str(), real.data()) != nullptr ? std::optional<std::string>(real.data())
                                                          : std::nullopt;
}

// A new directory under the same name would be unknown to Landlock. Nobody removes these.
bool will_stay(const std::string& path, const FileInfo& info) {
  const auto here = stat_at(AT_FDCWD);
  const auto parent = stat_at(AT_FDCWD, std::string(parent_of(path)));
  return (info.is_directory() && (info.mode & S_ISVTX) != 0) || (here && here->id == info.id) ||
         (parent && parent->id.device != info.id.device) || path == "/";
}

bool allow(const Fd& ruleset, const Fd& file, std::uint64_t rights) {
  const landlock_path_beneath_attr rule{.allowed_access = rights, .parent_fd = file.get()};
  return ::syscall(SYS_landlock_add_rule, ruleset.get(), LANDLOCK_RULE_PATH_BENEATH, &rule, 0) == 0;
}

bool allow(const Fd& ruleset, const ReadableTree& tree) {
  if (real_path(tree.path) != tree.path) {
    // No file has this name, since it is missing or leads through a link. That must not change.
    return !tree.can_be_created && !tree.can_be_removed && !is_within(tree.path, "/proc");
  }
  const auto file = open_at(AT_FDCWD, tree.path, O_PATH);
  const auto info = file ? stat_at(file->get()) : file.error();
  if (!info || (info->is_directory() && !tree.is_whole_tree) ||
      (tree.can_be_removed && !will_stay(tree.path, *info))) {
    return false;
  }
  return allow(ruleset, *file, info->is_directory() ? kReadTree : kReadFile);
}

std::optional<Fd> make_ruleset(const Trees& trees) {
  const landlock_ruleset_attr handled{.handled_access_fs = kReadTree | kRefer};
  Fd ruleset(static_cast<int>(::syscall(SYS_landlock_create_ruleset, &handled, sizeof handled, 0)));
  const auto root = open_at(AT_FDCWD, "/", O_PATH);
  if (!ruleset || !root || !allow(ruleset, *root, kRefer)) {
    return std::nullopt;
  }
  for (const ReadableTree& tree : trees) {
    const bool is_nested = tree.path != "/" && std::ranges::any_of(trees, [&](const auto& other) {
                             return other.is_whole_tree && covers(other, parent_of(tree.path));
                           });
    if (!is_nested && !allow(ruleset, tree)) {
      return std::nullopt;
    }
  }
  return ruleset;
}

// The policy lets a task reopen these through /dev/fd, whatever their names.
std::optional<std::vector<std::string>> inherited_for_reading() {
  const auto numbers = list_directory(AT_FDCWD, "/proc/self/fd");
  if (!numbers) {
    return std::nullopt;
  }
  std::vector<std::string> paths;
  for (const std::string& number : *numbers) {
    const int descriptor = std::stoi(number);
    if (::fcntl(descriptor, F_GETFD) != 0 ||
        (::fcntl(descriptor, F_GETFL) & O_ACCMODE) == O_WRONLY) {
      continue;
    }
    const auto path = read_link_at(AT_FDCWD, "/proc/self/fd/" + number);
    if (!path) {
      return std::nullopt;
    }
    if (path->starts_with('/')) {
      paths.push_back(*path);
    }
  }
  return paths;
}

}  // namespace

std::optional<LandlockLane> LandlockLane::prepare(const Policy& policy,
                                                  const std::vector<std::string>& loaders) {
  constexpr std::size_t kMostDomains = 8;
  constexpr std::size_t kMostTrees = 500;
  const auto layers = policy.readable_trees();
  if (!layers || layers->empty() || layers->size() > kMostDomains) {
    return std::nullopt;
  }
  auto free_to_read = inherited_for_reading();
  if (!free_to_read) {
    return std::nullopt;
  }
  for (const std::string& loader : loaders) {
    if (auto path = real_path(loader)) {
      free_to_read->push_back(std::move(*path));
    }
  }

  LandlockLane lane;
  for (const Trees& trees : *layers) {
    const bool agrees =
        trees.size() <= kMostTrees && std::ranges::all_of(*free_to_read, [&](const auto& path) {
          return is_covered(trees, path);
        });
    auto ruleset = agrees ? make_ruleset(trees) : std::nullopt;
    if (!ruleset) {
      return std::nullopt;
    }
    lane.rulesets_.push_back(std::move(*ruleset));
  }
  return lane;
}

void LandlockLane::enter() const {
  for (const Fd& ruleset : rulesets_) {
    if (::syscall(SYS_landlock_restrict_self, ruleset.get(), 0) != 0) {
      throw_errno("cannot enter the Landlock domain (--no-accel does without)");
    }
  }
}

}  // namespace aca
