#include "aca/base/files.h"

#include <dirent.h>

#include <array>
#include <climits>

namespace aca {

Result<Fd> open_at(int directory, const std::string& path, int flags, mode_t mode) {
  const int descriptor = ::openat(directory, path.c_str(), flags | O_CLOEXEC, mode);
  if (descriptor < 0) {
    return Errno{errno};
  }
  return Fd(descriptor);
}

Result<FileInfo> stat_at(int directory, const std::string& path, int flags) {
  struct stat status{};
  if (::fstatat(directory, path.c_str(), &status, flags | AT_EMPTY_PATH) != 0) {
    return Errno{errno};
  }
  return FileInfo{.id = {status.st_dev, status.st_ino},
                  .mode = status.st_mode,
                  .uid = status.st_uid,
                  .gid = status.st_gid,
                  .special_device = status.st_rdev,
                  .links = status.st_nlink};
}

Result<std::string> read_link_at(int directory, const std::string& path) {
  std::array<char, PATH_MAX> target;
  const ssize_t length = ::readlinkat(directory, path.c_str(), target.data(), target.size());
  if (length < 0) {
    return Errno{errno};
  }
  if (length == PATH_MAX) {
    return Errno{ENAMETOOLONG};
  }
  return std::string(target.data(), static_cast<std::size_t>(length));
}

Result<std::string> read_file(const std::string& path, std::size_t limit) {
  const auto file = open_at(AT_FDCWD, path, O_RDONLY | O_NOCTTY);
  if (!file) {
    return file.error();
  }
  std::string content;
  std::array<char, 16384> chunk;
  while (content.size() <= limit) {
    const ssize_t length = ::read(file->get(), chunk.data(), chunk.size());
    if (length == 0) {
      return content;
    }
    if (length > 0) {
      content.append(chunk.data(), static_cast<std::size_t>(length));
    } else if (errno != EINTR) {
      return Errno{errno};
    }
  }
  return Errno{EFBIG};
}

Result<std::vector<std::string>> list_directory(int directory, const std::string& path) {
  const auto opened = open_at(directory, path, O_RDONLY | O_DIRECTORY);
  if (!opened) {
    return opened.error();
  }
  std::vector<std::string> names;
  alignas(dirent64) std::array<char, 16384> entries;
  while (true) {
    const ssize_t length = ::getdents64(opened->get(), entries.data(), entries.size());
    if (length < 0) {
      return Errno{errno};
    }
    if (length == 0) {
      return names;
    }
    for (ssize_t offset = 0; offset < length;) {
      const auto* entry = reinterpret_cast<const dirent64*>(entries.data() + offset);
      if (const std::string_view name = entry->d_name; name != "." && name != "..") {
        names.emplace_back(name);
      }
      offset += entry->d_reclen;
    }
  }
}

bool write_all(int descriptor, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor, bytes.data(), bytes.size());
    if (written >= 0) {
      bytes.remove_prefix(static_cast<std::size_t>(written));
    } else if (errno != EINTR) {
      return false;
    }
  }
  return true;
}

}  // namespace aca
