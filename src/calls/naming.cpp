#include "naming.h"

#include <sys/mman.h>

#include <memory>

#include <fmt/core.h>

#include "aca/base/path.h"

namespace aca {
namespace {

constexpr std::string_view kDeleted = " (deleted)";

Result<std::string> kernel_name(int own_descriptors, int file) {
  return read_link_at(own_descriptors, std::to_string(file));
}

Result<std::string> entry_for(int parent, const FileId& child) {
  const auto names = list_directory(parent, ".");
  if (names) {
    for (const std::string& name : *names) {
      const auto info = stat_at(parent, name, AT_SYMLINK_NOFOLLOW);
      if (info && info->id == child) {
        return name;
      }
    }
  }
  return Errno{ENAMETOOLONG};
}

// Climbs until the rest of the name is short enough for the kernel to tell.
Result<std::string> long_directory_name(int own_descriptors, int directory) {
  std::string below;
  for (Fd current;; directory = current.get()) {
    const auto info = stat_at(directory);
    auto parent = open_at(directory, "..", O_PATH | O_DIRECTORY);
    const auto entry = info && parent ? entry_for(parent->get(), info->id) : Errno{ENAMETOOLONG};
    if (!entry) {
      return entry.error();
    }
    below = below.empty() ? *entry : join_path(*entry, below);
    current = std::move(*parent);
    if (const auto above = kernel_name(own_descriptors, current.get())) {
      return join_path(*above, below);
    }
  }
}

// /proc/self/maps is the one place where the kernel spells out a file's name of any length.
Result<std::string> long_file_name(int own_descriptors, int file) {
  const auto readable = open_at(own_descriptors, std::to_string(file), O_RDONLY | O_NONBLOCK);
  void* start =
      readable ? ::mmap(nullptr, 1, PROT_NONE, MAP_PRIVATE, readable->get(), 0) : MAP_FAILED;
  if (start == MAP_FAILED) {
    return Errno{ENAMETOOLONG};
  }
  const auto maps = read_file("/proc/self/maps");
  ::munmap(start, 1);
  const std::string text = maps ? "\n" + *maps : "";
  const std::size_t line =
      text.find(fmt::format("\n{:08x}-", reinterpret_cast<std::uintptr_t>(start)));
  const std::size_t slash = text.find('/', line);
  const std::size_t end = line == std::string::npos ? 0 : text.find('\n', line + 1);
  std::string name = slash < end ? text.substr(slash, end - slash) : "";
  // That is how it writes a newline, and also those four characters.
  if (name.empty() || name.find("\\012") != std::string::npos) {
    return Errno{ENAMETOOLONG};
  }
  return name;
}

// A file can also be called "x (deleted)".
bool is_marked_deleted(const std::string& name, const FileInfo& info) {
  if (!name.ends_with(kDeleted)) {
    return false;
  }
  const auto named = stat_at(AT_FDCWD, name, AT_SYMLINK_NOFOLLOW);
  return info.links == 0 || (!info.is_directory() && (!named || named->id != info.id));
}

bool is_memfd(const std::string& name, const FileInfo& info) {
  if (info.links != 0 || !name.starts_with("/memfd:")) {
    return false;
  }
  const auto root = stat_at(AT_FDCWD, "/");
  return root && root->id.device != info.id.device;
}

}  // namespace

Result<Object> describe_open_file(int own_descriptors, int file) {
  const auto info = stat_at(file);
  if (!info) {
    return info.error();
  }
  auto name = kernel_name(own_descriptors, file);
  if (!name && info->is_directory()) {
    name = long_directory_name(own_descriptors, file);
  } else if (!name && info->is_regular()) {
    name = long_file_name(own_descriptors, file);
  }
  if (!name) {
    return name.error();
  }
  if (is_marked_deleted(*name, *info)) {
    name->resize(name->size() - kDeleted.size());
  }
  if (is_memfd(*name, *info)) {
    name->erase(0, 1);
  }
  const bool nameless = !name->starts_with('/');
  return Object{.path = std::move(*name), .info = *info, .nameless = nameless};
}

Result<std::string> name_of_directory(int own_descriptors, int directory) {
  if (auto name = kernel_name(own_descriptors, directory); name && !name->ends_with(kDeleted)) {
    return name;
  }
  auto object = describe_open_file(own_descriptors, directory);
  return object ? Result<std::string>(std::move(object->path)) : object.error();
}

}  // namespace aca
