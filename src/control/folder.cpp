#include "aca/control/folder.h"

#include <sys/file.h>
#include <sys/socket.h>
#include <sys/un.h>

#include <algorithm>
#include <cctype>
#include <chrono>
#include <cstdlib>
#include <thread>

#include <fmt/core.h>

#include "aca/base/bytes.h"
#include "aca/base/files.h"

namespace aca::control {
namespace {

constexpr std::size_t kLongestName = 64;

bool is_name(std::string_view name) {
  return !name.empty() && name.size() <= kLongestName && name.find_first_of(".-") != 0 &&
         std::ranges::all_of(name, [](unsigned char letter) {
           return std::isalnum(letter) != 0 || letter == '.' || letter == '-' || letter == '_';
         });
}

// By way of the descriptor, so that no folder's path is too long.
int attach(decltype(::connect) action, const Fd& socket, const Fd& folder,
           const std::string& name) {
  check_name(name);
  sockaddr_un address{.sun_family = AF_UNIX};
  fmt::format("/proc/self/fd/{}/{}", folder.get(), name)
      .copy(address.sun_path, sizeof address.sun_path - 1);
  return action(socket.get(), reinterpret_cast<sockaddr*>(&address), sizeof address) == 0 ? 0
                                                                                          : errno;
}

Fd new_socket() {
  Fd socket(::socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0));
  if (!socket) {
    throw_errno("cannot create a socket");
  }
  return socket;
}

// Keeps two runs from both taking one stale name.
Fd lock_folder(const Fd& folder, const std::string& path) {
  constexpr int kTries = 500;
  auto lock = open_at(folder.get(), ".", O_RDONLY);
  for (int tries = 0; lock && tries < kTries; ++tries) {
    if (::flock(lock->get(), LOCK_EX | LOCK_NB) == 0) {
      return std::move(*lock);
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
  throw_errno("cannot lock " + escape(path));
}

}  // namespace

void check_name(std::string_view name) {
  if (!is_name(name)) {
    throw Error(fmt::format(
        "'{}' cannot name a sandbox: use up to {} letters, digits and _ . -, and start with "
        "neither of the last two",
        escape(name), kLongestName));
  }
}

// After su, the variable may still name the former user's folder.
std::string Folder::default_path() {
  const char* runtime = std::getenv("XDG_RUNTIME_DIR");
  if (runtime != nullptr && *runtime == '/') {
    if (const auto info = stat_at(AT_FDCWD, runtime); info && info->uid == ::geteuid()) {
      return fmt::format("{}/acarun", runtime);
    }
  }
  return fmt::format("/tmp/acarun-{}", ::geteuid());
}

Folder::Folder(std::string path) : path_(std::move(path)) {
  const bool is_own = path_ == default_path();
  if (is_own && ::mkdir(path_.c_str(), S_IRWXU) != 0 && errno != EEXIST) {
    throw_errno("cannot create " + escape(path_));
  }
  auto directory = open_at(AT_FDCWD, path_, O_PATH | O_DIRECTORY | O_NOFOLLOW);
  const auto info = directory ? stat_at(directory->get()) : directory.error();
  if (!info) {
    throw_errno("cannot open " + escape(path_), info.error().code);
  }
  if (is_own && (info->uid != ::geteuid() || (info->mode & (S_IRWXG | S_IRWXO)) != 0)) {
    throw Error(escape(path_) + " must belong to you and have mode 700; or set XDG_RUNTIME_DIR");
  }
  directory_ = std::move(*directory);
}

std::vector<std::string> Folder::names() const {
  auto names = list_directory(directory_.get(), ".");
  if (!names) {
    throw_errno("cannot list " + escape(path_), names.error().code);
  }
  std::erase_if(*names, [](const std::string& name) { return !is_name(name); });
  std::ranges::sort(*names);
  return std::move(*names);
}

Fd Folder::connect(const std::string& name) const {
  Fd socket = new_socket();
  const int error = attach(::connect, socket, directory_, name);
  if (error != 0 && error != ENOENT && error != ECONNREFUSED) {
    throw_errno(fmt::format("cannot reach the sandbox {}", name), error);
  }
  return error == 0 ? std::move(socket) : Fd();
}

Fd Folder::listen(const std::string& name) const {
  const Fd lock = lock_folder(directory_, path_);
  if (connect(name)) {
    throw Error(fmt::format("a sandbox named {} is running already", name));
  }
  remove(name);
  Fd socket = new_socket();
  // Connections inherit this, so each message says which process has sent it.
  constexpr int kOn = 1;
  if (::setsockopt(socket.get(), SOL_SOCKET, SO_PASSCRED, &kOn, sizeof kOn) != 0 ||
      attach(::bind, socket, directory_, name) != 0 ||
      ::fchmodat(directory_.get(), name.c_str(), S_IRUSR | S_IWUSR, 0) != 0 ||
      ::listen(socket.get(), SOMAXCONN) != 0) {
    throw_errno(fmt::format("cannot listen at {}/{}", escape(path_), name));
  }
  return socket;
}

void Folder::remove(const std::string& name) const {
  const auto info = stat_at(directory_.get(), name, AT_SYMLINK_NOFOLLOW);
  if (info && S_ISSOCK(info->mode)) {
    ::unlinkat(directory_.get(), name.c_str(), 0);
  }
}

}  // namespace aca::control
