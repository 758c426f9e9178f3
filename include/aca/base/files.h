#pragma once

#include <fcntl.h>
#include <sys/stat.h>

#include <compare>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "aca/base/error.h"
#include "aca/base/fd.h"

namespace aca {

struct FileId {
  dev_t device = 0;
  ino_t inode = 0;

  auto operator<=>(const FileId&) const = default;
};

struct FileInfo {
  FileId id;
  mode_t mode = 0;  // With the type bits.
  uid_t uid = 0;
  gid_t gid = 0;
  dev_t special_device = 0;
  nlink_t links = 0;

  bool is_directory() const { return S_ISDIR(mode); }
  bool is_regular() const { return S_ISREG(mode); }
  bool is_symlink() const { return S_ISLNK(mode); }
};

// O_CLOEXEC is always added.
Result<Fd> open_at(int directory, const std::string& path, int flags, mode_t mode = 0);

// An empty path means `directory` itself.
Result<FileInfo> stat_at(int directory, const std::string& path = {}, int flags = 0);

Result<std::string> read_link_at(int directory, const std::string& path);

// Fails with EFBIG past `limit` bytes. Works on pipes and /proc, whose sizes are unknown.
Result<std::string> read_file(const std::string& path, std::size_t limit = SIZE_MAX);

// The names in a directory, without "." and "..".
Result<std::vector<std::string>> list_directory(int directory, const std::string& path);

// On false, errno says why.
bool write_all(int descriptor, std::string_view bytes);

}  // namespace aca
