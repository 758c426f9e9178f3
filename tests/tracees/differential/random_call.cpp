#include "random_call.h"

#include <fcntl.h>
#include <linux/openat2.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <array>
#include <climits>
#include <cstdio>

#include "tracees/tracee.h"

namespace aca::tracee {
namespace {

constexpr long kUnknownFlag = 1L << 28;

template <typename T>
std::string raw_bytes(const T& value) {
  return {reinterpret_cast<const char*>(&value), sizeof value};
}

std::string shortened(const std::string& text) {
  return text.size() < 120 ? text : text.substr(0, 60) + "[...]" + text.substr(text.size() - 20);
}

}  // namespace

long Dice::some(int count, std::initializer_list<long> flags) {
  long chosen = 0;
  for (const long flag : flags) {
    chosen |= one_in(count) ? flag : 0;
  }
  return chosen;
}

RandomCall::RandomCall(Dice& dice, const Playground& playground, std::string name,
                       std::string_view signature)
    : dice_(dice), playground_(playground), name_(std::move(name)), text_(name_) {
  for (const char letter : signature) {
    add_argument(letter);
  }
  is_fit_ = is_fit_ && call_number(name_) && !(name_ == "creat" && meets_fifo());
}

long RandomCall::make() const {
  std::vector<long> words = arguments_;
  words.resize(6);
  return ::syscall(call_number(name_).value_or(-1), words[0], words[1], words[2], words[3],
                   words[4], words[5]);
}

void RandomCall::add_argument(char letter) {
  switch (letter) {
    case 'D':
      directory_ = dice_.one_in(4) ? descriptor() : AT_FDCWD;
      return add_number(directory_);
    case 'F':
      return add_number(descriptor());
    case 'P':
      return add_path();
    case 'L':
      if (!add_bad_pointer()) {
        const std::string target = random_path();
        add_bytes(target, target);
      }
      return;
    case 'O':
      return add_number(open_flags());
    case 'H':
      return add_open_how();
    case 'M':
      return add_number(dice_.pick({0777, 0777, 0755, 0666, 0644, 0500, 0300, 0, 01777, 0176755}));
    case 'K':
      return add_number(dice_.pick({0, S_IFREG, S_IFIFO, S_IFSOCK, S_IFDIR, S_IFMT}) | 0666);
    case 'N':
      return add_number(dice_.pick({0, 2, 4, 9, -1}));
    case 'U':
      return add_number(dice_.pick({-1, -1, 0, 1000, 65534}));
    case 'T':
      return add_times();
    case 'X':
      if (!add_bad_pointer()) {
        const auto name = dice_.pick<std::string>(
            {"user.a", "user.a", "user.a", "user.b", "odd", "", std::string(300, 'u')});
        add_bytes(name, name);
      }
      return;
    case 'V':
      add_bytes("value", "value");
      add_number(dice_.pick({5, 5, 5, 5, 0, 1 << 20}));
      return add_number(dice_.some(8, {XATTR_CREATE, XATTR_REPLACE, kUnknownFlag}));
    case 'S':
      is_fit_ = is_fit_ && !meets_odd_program();
      add_number(0);
      return add_number(0);
    case 'A':
      return add_number(dice_.some(3, {AT_SYMLINK_NOFOLLOW, AT_EMPTY_PATH}) |
                        (dice_.one_in(20) ? kUnknownFlag : 0));
    case 'E':
      return add_number(dice_.pick<long>({0, 0, 0, AT_REMOVEDIR, AT_REMOVEDIR, kUnknownFlag}));
    case 'I':
      return add_number(dice_.some(3, {AT_SYMLINK_FOLLOW}) |
                        (links_descriptor_ ? AT_EMPTY_PATH : 0));
    case 'R':
      return add_number(dice_.some(4, {RENAME_NOREPLACE, RENAME_EXCHANGE}));
    default:
      return add_number(0);
  }
}

void RandomCall::add_number(long number) {
  arguments_.push_back(number);
  std::array<char, 32> text{};
  std::snprintf(text.data(), text.size(), number < 64 ? " %ld" : " %#lo", number);
  text_ += text.data();
}

void RandomCall::add_bytes(const std::string& bytes, const std::string& shown) {
  arguments_.push_back(reinterpret_cast<long>(memory_.emplace_back(bytes).c_str()));
  text_ += " '" + shortened(shown) + "'";
}

bool RandomCall::add_bad_pointer() {
  const bool is_bad = dice_.one_in(40);
  if (is_bad) {
    add_number(dice_.pick({0, 0, 8, -1}));
  }
  return is_bad;
}

void RandomCall::add_path() {
  path_.clear();
  if (!add_bad_pointer()) {
    path_ = random_path();
    add_bytes(path_, path_);
    // The kernel asks who opened it, and acarun opens some files for reading on a task's behalf.
    links_descriptor_ |= arguments_.size() == 2 && path_.empty() &&
                         (::fcntl(directory_, F_GETFL) & (O_ACCMODE | O_PATH)) != O_RDONLY;
    is_fit_ = is_fit_ && playground_.contains(directory_, path_);
  }
}

std::string RandomCall::random_start() {
  if (!dice_.one_in(4)) {
    return {};
  }
  if (playground_.is_chrooted()) {
    return "/";
  }
  const std::string slot = std::to_string(kFirstSlot + dice_.below(kSlots + 1));
  return dice_.pick<std::string>({playground_.path(), playground_.path(), "/proc/self/cwd",
                                  "/proc/self/root" + playground_.path(), "/proc/self/fd/" + slot,
                                  "/proc/thread-self/fd/" + slot, "/dev/fd/" + slot}) +
         "/";
}

std::string RandomCall::random_path() {
  if (dice_.one_in(25)) {
    return {};
  }
  std::string path = random_start();
  if (!path.empty() && dice_.one_in(3)) {
    return path.size() == 1 || dice_.one_in(4) ? path : path.substr(0, path.size() - 1);
  }
  // Just within PATH_MAX or just beyond, and longer still once it is made absolute.
  if (dice_.one_in(40)) {
    while (path.size() < PATH_MAX - 6) {
      path += "./";
    }
  }
  for (int folders = dice_.pick({0, 0, 0, 0, 0, 1, 1, 2}); folders > 0; --folders) {
    path += dice_.pick({"a/", "a/", "a//", "b/", "b/", "l/", "l/", "m/", "./", "../", "f/"});
  }
  if (dice_.one_in(40)) {
    return path + std::string(dice_.one_in(2) ? NAME_MAX : NAME_MAX + 1, 'x');
  }
  path += dice_.pick({"a", "a", "b", "f", "f", "f", "l", "l", "m", "n", "n", "o", "p", ".", ".."});
  return dice_.one_in(8) ? path + "/" : path;
}

int RandomCall::descriptor() {
  return dice_.one_in(20) ? dice_.pick({-1, AT_FDCWD, 99}) : kFirstSlot + dice_.below(kSlots);
}

bool RandomCall::meets_fifo() const {
  struct stat file{};
  return ::fstatat(directory_, path_.c_str(), &file, 0) == 0 && S_ISFIFO(file.st_mode);
}

// acarun refuses a program that it may not read. And of a script that has a bad interpreter and is
// also busy or forbidden, it reports the first fault where the kernel reports the second.
bool RandomCall::meets_odd_program() const {
  const auto may = [&](int access) {
    return ::faccessat(directory_, path_.c_str(), access, AT_EMPTY_PATH) == 0;
  };
  struct stat file{};
  if (::fstatat(directory_, path_.c_str(), &file, AT_EMPTY_PATH) != 0 || !S_ISREG(file.st_mode) ||
      (file.st_mode & 0111) == 0) {
    return false;
  }
  bool is_written = false;
  for (int slot = kFirstSlot; slot < kFirstSlot + kSlots; ++slot) {
    struct stat open{};
    is_written |= ::fstat(slot, &open) == 0 && open.st_ino == file.st_ino &&
                  (::fcntl(slot, F_GETFL) & O_ACCMODE) != O_RDONLY;
  }
  return is_written || !may(R_OK | X_OK);
}

long RandomCall::open_flags() {
  long flags = dice_.pick({O_RDONLY, O_RDONLY, O_RDONLY, O_WRONLY, O_RDWR, O_RDWR, O_ACCMODE});
  flags |= dice_.some(3, {O_CREAT});
  flags |= dice_.some(7, {O_EXCL, O_TRUNC, O_APPEND, O_NOFOLLOW, O_DIRECTORY, O_CLOEXEC});
  flags |= dice_.some(20, {O_PATH, O_TMPFILE, O_NOATIME, O_SYNC & ~O_DSYNC, kUnknownFlag});
  return flags | (meets_fifo() ? O_NONBLOCK : 0);
}

void RandomCall::add_open_how() {
  open_how how{.flags = static_cast<std::uint64_t>(open_flags())};
  how.mode =
      ((how.flags & (O_CREAT | __O_TMPFILE) & ~std::uint64_t{O_DIRECTORY}) != 0) != dice_.one_in(20)
          ? 0666
          : 0;
  how.resolve = static_cast<std::uint64_t>(
      dice_.some(5, {RESOLVE_BENEATH, RESOLVE_IN_ROOT, RESOLVE_NO_SYMLINKS, RESOLVE_NO_MAGICLINKS,
                     RESOLVE_NO_XDEV}));
  // Under another root the path can lead to a FIFO after all.
  how.flags |= (how.resolve & RESOLVE_IN_ROOT) != 0 && (how.flags & O_PATH) == 0 ? O_NONBLOCK : 0;
  if (!add_bad_pointer()) {
    std::array<char, 80> shown{};
    std::snprintf(shown.data(), shown.size(), "flags %#llo mode %#llo resolve %#llx", how.flags,
                  how.mode, how.resolve);
    add_bytes(raw_bytes(how) + std::string(8, '\0') + std::string(8, 'x'), shown.data());
  }
  add_number(dice_.one_in(8) ? dice_.pick({8, 32, 40}) : long{sizeof how});
}

// Good for utime, utimes and utimensat alike.
void RandomCall::add_times() {
  if (!add_bad_pointer()) {
    const long seconds = 1 + dice_.below(1000);
    const long fraction = dice_.pick<long>({0, 0, 0, 0, 0, UTIME_OMIT, -1});
    add_bytes(raw_bytes(std::array{seconds, fraction, seconds, fraction}),
              std::to_string(seconds) + "," + std::to_string(fraction));
  }
}

}  // namespace aca::tracee
