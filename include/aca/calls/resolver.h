#pragma once

#include <fcntl.h>

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "aca/calls/caller.h"
#include "aca/calls/claims.h"
#include "aca/calls/mounts.h"
#include "aca/calls/needs.h"
#include "aca/trace/hold.h"

namespace aca {

// What a call does about a symbolic link as the last component.
enum class Last : std::uint8_t {
  Follow,
  Keep,    // Unless a slash comes after it.
  Create,  // As Follow, but as Entry if a slash comes after it.
  Entry,   // The call is about the directory's entry, slash or not.
};

struct Lookup {
  int directory = AT_FDCWD;
  // Empty for `directory` itself.
  std::string_view path;
  Last last = Last::Follow;
  std::uint64_t resolve = 0;  // openat2's.
};

// Where a lookup has led.
struct Location {
  // Opens the very file that `object` describes.
  Result<Fd> open(int flags) const;
  bool is_on_procfs() const;

  Object object;
  // Why the walk ended before its last component. The object's path is then what it was after.
  int error = 0;
  // The last component is `leaf` in the directory `base`. With no leaf, `base` is the object
  // itself.
  std::shared_ptr<Fd> base;
  std::string base_path;
  std::string leaf;
  bool wants_directory = false;

  bool followed_links = false;
  bool followed_magic_link = false;
  // The walk has searched every directory from the task's root to `base`.
  bool came_from_root = false;
  // Only the kernel can say whether the task may take this way.
  bool needs_given_path = false;
  // Those who can make the given path mean something else without changing any name.
  SharingGroups rivals;
  Claims claims;
};

// Resolves paths as the kernel would for a task.
class Resolver {
 public:
  explicit Resolver(const Needs& needs);

  Location resolve(const Caller& caller, const Lookup& lookup) const;
  // A path with no links that takes the task from its root to the same place, if there is one.
  std::optional<std::string> absolute_path(const Caller& caller, const Location& location) const;

  const Credentials& own_credentials() const { return credentials_; }
  bool has_openat2() const { return has_openat2_; }
  // Whether this id is acarun's front process, or a thread of the supervisor.
  bool is_ours(pid_t id) const;
  bool is_our_procfs(const FileInfo& file) const { return file.id.device == proc_device_; }

 private:
  friend class Walk;

  struct Directory {
    std::shared_ptr<Fd> file;
    std::string path;
  };

  Result<Directory> root_of(const Task& task) const;
  Result<Fd> open_entry(const Task& task, std::string_view entry) const;
  bool is_false_name(const Task& task, int file, const std::string& name) const;

  const Needs& needs_;
  Credentials credentials_;
  std::shared_ptr<Fd> root_;
  Fd proc_;
  Fd own_descriptors_;
  // Only where rules restrict files.
  std::optional<KnownMounts> mounts_;
  dev_t proc_device_ = 0;
  bool has_openat2_ = false;
};

// The process or thread that a directory of /proc, such as /proc/7 or /proc/7/fd, is about.
std::optional<pid_t> proc_owner(std::string_view directory);

}  // namespace aca
