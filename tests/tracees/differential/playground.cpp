#include "playground.h"

#include <dirent.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <cerrno>
#include <climits>
#include <cstdio>
#include <set>

#include "tracees/tracee.h"

namespace aca::tracee {
namespace {

constexpr int kMoreLinksThanAllowed = 41;
// Any later time is the clock's, and differs from run to run.
constexpr time_t kLatestChosenTime = 100'000;

void make_file(int directory, const char* name, mode_t mode, std::string_view text = "text") {
  const Fd file(must(::openat(directory, name, O_WRONLY | O_CREAT | O_EXCL, mode), name));
  must(::write(file.get(), text.data(), text.size()), name);
}

Fd make_folder(int directory, const std::string& name, mode_t mode = 0777) {
  must(::mkdirat(directory, name.c_str(), mode), "mkdir");
  return Fd(must(::openat(directory, name.c_str(), O_PATH), "open"));
}

void make_link(const std::string& target, int directory, const char* name) {
  must(::symlinkat(target.c_str(), directory, name), name);
}

std::string link_target(int directory, const std::string& name) {
  std::string target(PATH_MAX, '\0');
  const ssize_t length = ::readlinkat(directory, name.c_str(), target.data(), target.size());
  return target.substr(0, length < 0 ? 0 : static_cast<std::size_t>(length));
}

std::set<std::string> names_in(int directory) {
  std::set<std::string> names;
  DIR* stream = ::fdopendir(must(::dup(directory), "dup"));
  if (stream == nullptr) {
    die("fdopendir");
  }
  while (const dirent* entry = ::readdir(stream)) {
    names.insert(entry->d_name);
  }
  ::closedir(stream);
  names.erase(".");
  names.erase("..");
  return names;
}

void list_and_remove(int directory, const std::string& name, int depth) {
  struct stat file{};
  must(::fstatat(directory, name.c_str(), &file, AT_SYMLINK_NOFOLLOW), "stat");
  const bool is_folder = S_ISDIR(file.st_mode);
  const std::string path = "/proc/self/fd/" + std::to_string(directory) + "/" + name;
  std::printf("%*s%.8s mode %o owner %u:%u links %ld size %ld time %ld attributes %zd %.200s\n",
              depth, "", name.c_str(), file.st_mode, file.st_uid, file.st_gid,
              static_cast<long>(file.st_nlink), is_folder ? 0 : file.st_size,
              file.st_mtime <= kLatestChosenTime ? file.st_mtime : -1,
              ::llistxattr(path.c_str(), nullptr, 0), link_target(directory, name).c_str());
  if (is_folder) {
    if ((file.st_mode & S_IRWXU) != S_IRWXU) {
      must(::fchmodat(directory, name.c_str(), S_IRWXU, 0), "chmod");
    }
    const Fd folder(must(::openat(directory, name.c_str(), O_RDONLY | O_NOFOLLOW), "open"));
    for (const std::string& entry : names_in(folder.get())) {
      list_and_remove(folder.get(), entry, depth + 1);
    }
  }
  must(::unlinkat(directory, name.c_str(), is_folder ? AT_REMOVEDIR : 0), "unlink");
}

}  // namespace

Playground::Playground() : path_(link_target(AT_FDCWD, "/proc/self/cwd") + "/top") {
  ::umask(0);
  top_ = make_folder(AT_FDCWD, "top");
  // No sequence names it, so the top is never empty, and stays.
  make_file(top_.get(), "anchor", 0);
  const Fd plain = make_folder(top_.get(), "a");
  const Fd sticky = make_folder(top_.get(), "b", 01777);
  const Fd inner = make_folder(plain.get(), "a", 0755);
  make_folder(plain.get(), "b", 0);
  make_folder(sticky.get(), "a", 0333);
  make_file(top_.get(), "f", 0666);
  make_file(plain.get(), "f", 0755, "#!f\n");
  make_file(inner.get(), "f", 0444);
  make_file(sticky.get(), "f", 0600);
  must(::mkfifoat(top_.get(), "p", 0666), "mkfifo");
  make_link("a/a", top_.get(), "l");
  make_link("n", top_.get(), "m");
  make_link("../f", plain.get(), "l");
  make_link("m", plain.get(), "m");
  make_link(path_ + "/a/", sticky.get(), "l");
  make_link("../l/../n", sticky.get(), "m");

  safe_starts_ = {path_, "/proc/self/cwd", "/proc/self/root" + path_};
  for (int slot = kFirstSlot; slot <= kFirstSlot + kSlots; ++slot) {
    for (const char* folder : {"/proc/self/fd/", "/proc/thread-self/fd/", "/dev/fd/"}) {
      safe_starts_.push_back(folder + std::to_string(slot));
    }
  }
}

void Playground::go_to_top() const {
  report(::fchdir(top_.get()));
}

void Playground::enter() {
  self_ = Fd(must(::open("/proc/self", O_PATH), "open"));
  must(::fchdir(top_.get()), "fchdir");
  const auto fill = [](int slot, const Fd& file) { must(::dup2(file.get(), slot), "dup2"); };
  fill(kFirstSlot, Fd(::open("f", O_RDWR)));
  fill(kFirstSlot + 1, Fd(::open("a/f", O_RDONLY)));
  fill(kFirstSlot + 2, Fd(::open("l", O_PATH | O_NOFOLLOW)));
  fill(kFirstSlot + 3, Fd(::open("a", O_RDONLY)));
  fill(kDeletedSlot, make_folder(top_.get(), "gone"));
  must(::rmdir("gone"), "rmdir");

  Fd deep = make_folder(top_.get(), "deep");
  for (int length = 0; length <= PATH_MAX; length += NAME_MAX) {
    deep = make_folder(deep.get(), std::string(NAME_MAX, 'x'));
  }
  make_folder(deep.get(), "a");
  make_file(deep.get(), "f", 0666);
  make_link("a/../f", deep.get(), "l");
  fill(kDeepSlot, deep);
}

bool Playground::is_top(int directory) const {
  struct stat one{};
  struct stat other{};
  return ::fstat(directory, &one) == 0 && ::fstat(top_.get(), &other) == 0 &&
         one.st_ino == other.st_ino;
}

std::size_t Playground::safe_start(const std::string& path) const {
  if (is_chrooted_) {
    return 1;
  }
  for (const std::string& start : safe_starts_) {
    if (path.starts_with(start) && (path == start || path[start.size()] == '/')) {
      return start.size();
    }
  }
  return 0;
}

bool Playground::contains(int directory, const std::string& path) const {
  Fd here(::openat(directory, ".", O_PATH));
  std::string rest = path;
  for (int links = 0; !rest.empty() && links <= kMoreLinksThanAllowed;) {
    const bool is_absolute = rest.starts_with('/');
    const std::size_t length = is_absolute ? safe_start(rest) : rest.find('/');
    if (length == 0) {
      return false;
    }
    const std::string name = rest.substr(0, length);
    rest.erase(0, name.size());
    if (const std::string target = link_target(here.get(), name); !is_absolute && !target.empty()) {
      rest.insert(0, target);
      ++links;
      continue;
    }
    Fd next(::openat(here.get(), name.c_str(), O_PATH));
    if (!next) {
      return true;
    }
    if (name == ".." && is_top(here.get()) && !is_top(next.get())) {
      return false;
    }
    here = std::move(next);
    rest.erase(0, rest.find_first_not_of('/'));
  }
  return true;
}

bool Playground::can_be_named(const std::string& entry) const {
  if (!link_target(self_.get(), entry).empty() || errno != ENAMETOOLONG) {
    return true;
  }
  struct stat file{};
  must(::fstatat(self_.get(), entry.c_str(), &file, 0), "stat");
  if (!S_ISDIR(file.st_mode)) {
    return S_ISREG(file.st_mode) && (file.st_mode & S_IRUSR) != 0;
  }
  const std::string parent = entry + "/..";
  return file.st_nlink > 0 && ::faccessat(self_.get(), parent.c_str(), R_OK | X_OK, 0) == 0 &&
         ::faccessat(self_.get(), (parent + "/..").c_str(), R_OK | X_OK, 0) == 0;
}

bool Playground::can_all_be_named() const {
  bool can = can_be_named("cwd");
  for (int slot = kFirstSlot; slot < kFirstSlot + kSlots; ++slot) {
    can = can && can_be_named("fd/" + std::to_string(slot));
  }
  return can;
}

void Playground::list_and_clear() const {
  list_and_remove(AT_FDCWD, "top", 0);
}

}  // namespace aca::tracee
