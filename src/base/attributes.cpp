#include "aca/base/attributes.h"

#include <linux/limits.h>
#include <sys/xattr.h>

#include <array>

#include "aca/base/files.h"

namespace aca {
namespace {

// The calls that take a descriptor turn down one that is open with O_PATH.
std::string path_through_proc(const Fd& file) {
  return "/proc/self/fd/" + std::to_string(file.get());
}

// `act` gives 0 or an errno.
int with_permission(const Fd& file, mode_t permission, const auto& act) {
  const int error = act();
  const auto info = error == EACCES ? stat_at(file.get()) : Errno{error};
  if (!info || (info->mode & permission) != 0) {
    return error;
  }
  const std::string path = path_through_proc(file);
  if (::chmod(path.c_str(), (info->mode & ALLPERMS) | permission) != 0) {
    return error;
  }
  const int second_error = act();
  ::chmod(path.c_str(), info->mode & ALLPERMS);
  return second_error;
}

// Listing takes no permission.
bool is_surely_absent(const std::string& path, const std::string& name) {
  std::string names(XATTR_LIST_MAX + 1, '\0');
  const ssize_t size = ::listxattr(path.c_str(), &names[1], XATTR_LIST_MAX);
  return size < 0 ? errno == EOPNOTSUPP : names.find('\0' + name + '\0') == std::string::npos;
}

int fetch_attribute(const std::string& path, const std::string& name, std::string& bytes) {
  constexpr std::size_t kUsualRoom = 256;
  for (const std::size_t room : std::array<std::size_t, 2>{kUsualRoom, XATTR_SIZE_MAX}) {
    bytes.resize(room);
    const ssize_t size = ::getxattr(path.c_str(), name.c_str(), bytes.data(), room);
    if (size >= 0) {
      bytes.resize(static_cast<std::size_t>(size));
      return 0;
    }
    if (errno != ERANGE) {
      break;
    }
  }
  const int error = errno;
  return error == EOPNOTSUPP || (error == EACCES && is_surely_absent(path, name)) ? ENODATA : error;
}

}  // namespace

Result<std::string> read_attribute(const Fd& file, const std::string& name) {
  const std::string path = path_through_proc(file);
  std::string bytes;
  const int error =
      with_permission(file, S_IRUSR, [&] { return fetch_attribute(path, name, bytes); });
  return error == 0 ? Result<std::string>(std::move(bytes)) : Errno{error};
}

int write_attribute(const Fd& file, const std::string& name, std::string_view bytes) {
  const std::string path = path_through_proc(file);
  return with_permission(file, S_IWUSR, [&] {
    return ::setxattr(path.c_str(), name.c_str(), bytes.data(), bytes.size(), 0) == 0 ? 0 : errno;
  });
}

int remove_attribute(const Fd& file, const std::string& name) {
  const std::string path = path_through_proc(file);
  return with_permission(
      file, S_IWUSR, [&] { return ::removexattr(path.c_str(), name.c_str()) == 0 ? 0 : errno; });
}

bool may_store_attribute(const Fd& file, const std::string& name) {
  return ::getxattr(path_through_proc(file).c_str(), name.c_str(), nullptr, 0) >= 0 ||
         errno != EOPNOTSUPP;
}

}  // namespace aca
