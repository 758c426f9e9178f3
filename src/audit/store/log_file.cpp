#include "store/log_file.h"

#include <endian.h>
#include <sqlite3.h>
#include <sys/statvfs.h>

#include <array>
#include <cstdlib>
#include <cstring>
#include <thread>

#include <fmt/core.h>

#include "aca/base/bytes.h"
#include "aca/base/path.h"
#include "store/schema.h"

namespace aca::audit {
namespace {

struct ByteRange {
  off_t start;
  off_t length = 1;
};

// What SQLite locks, in the log and in its "-shm" index, to say that it has them open.
constexpr ByteRange kLogInUse{0x40000002, 510};
constexpr ByteRange kIndexInUse{128};

// Our own locks lie far beyond SQLite's: one for creating the log, then one for each session.
constexpr ByteRange kCreationLock{off_t{1} << 40};

ByteRange lock_of_session(std::int64_t session) {
  return {kCreationLock.start + (session & UINT32_MAX)};
}

struct flock lock_on(ByteRange range, short type) {
  return {.l_type = type, .l_whence = SEEK_SET, .l_start = range.start, .l_len = range.length};
}

bool set_lock(const Fd& file, ByteRange range, short type) {
  struct flock lock = lock_on(range, type);
  return ::fcntl(file.get(), F_OFD_SETLK, &lock) == 0;
}

// Goes on without the lock rather than hang on a stopped process.
void await_creation_lock(const Fd& file, short type) {
  for (int attempt = 0; attempt < 10'000; ++attempt) {
    if (set_lock(file, kCreationLock, type) || errno != EAGAIN) {
      return;
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
}

[[noreturn]] void refuse_file(const std::string& name, std::string_view why) {
  throw Error(fmt::format("{}: {}", escape(name), why));
}

std::string real_path_of(const std::string& name) {
  const std::unique_ptr<char, void (*)(void*)> path(::realpath(name.c_str(), nullptr), std::free);
  if (!path) {
    throw_errno(escape(name));
  }
  return path.get();
}

// One write and no transaction, so that nobody meets a log that is half made.
void fill_new_log(const Fd& file, const std::string& name) {
  // SQLite would replay what a deleted log has left behind.
  for (const char* suffix : {"-wal", "-shm"}) {
    ::unlink((real_path_of(name) + suffix).c_str());
  }
  if (!write_all(file.get(), empty_log_image())) {
    const int cause = errno;
    [[maybe_unused]] const int ignored = ::ftruncate(file.get(), 0);
    throw_errno(escape(name), cause);
  }
}

std::string read_header(const Fd& file, const std::string& name) {
  std::string header(100, '\0');
  const ssize_t size = ::pread(file.get(), header.data(), header.size(), 0);
  if (size < 0) {
    throw_errno(escape(name));
  }
  header.resize(static_cast<std::size_t>(size));
  return header;
}

std::uint32_t header_field(const std::string& header, std::size_t offset) {
  std::uint32_t value = 0;
  std::memcpy(&value, &header.at(offset), sizeof value);
  return be32toh(value);
}

void check_format(const std::string& name, std::int64_t format) {
  if (format > kFormat) {
    refuse_file(name, fmt::format("the log has format {}, from a newer acarun; this one knows {}",
                                  format, kFormat));
  }
  if (format < 1) {
    refuse_file(name, "the log is damaged: it has no format number");
  }
}

void check_header(const std::string& header, const std::string& name) {
  if (header.empty()) {
    refuse_file(name, "the file is empty: nothing has been recorded in it");
  }
  if (!header.starts_with("SQLite format 3")) {
    refuse_file(name, "not an acarun log");
  }
  if (header.size() < 100) {
    refuse_file(name, "the log is damaged: it is cut short");
  }
  if (header_field(header, 68) != kApplicationId) {
    refuse_file(name, "not an acarun log, but another program's SQLite database");
  }
  check_format(name, header_field(header, 60));
}

Fd open_checked(const std::string& name, LogFile::Access access) {
  if (const auto info = stat_at(AT_FDCWD, name); info && !info->is_regular()) {
    refuse_file(name, info->is_directory() ? "a directory, not a log" : "not a regular file");
  }
  const bool create = access == LogFile::Access::Create;
  const int flags = (access == LogFile::Access::Read ? O_RDONLY : O_RDWR) | (create ? O_CREAT : 0);
  auto file = open_at(AT_FDCWD, name, flags | O_NONBLOCK | O_NOCTTY, 0600);
  if (!file) {
    throw_errno(escape(name), file.error().code);
  }
  await_creation_lock(*file, create ? F_WRLCK : F_RDLCK);
  if (create && read_header(*file, name).empty()) {
    fill_new_log(*file, name);
  }
  check_header(read_header(*file, name), name);
  set_lock(*file, kCreationLock, F_UNLCK);
  return std::move(*file);
}

bool is_accessible(const std::string& path, int how) {
  return ::faccessat(AT_FDCWD, path.c_str(), how, AT_EACCESS) == 0;
}

bool can_write_at(const std::string& path) {
  constexpr std::uint64_t kRoomForIndex = 64 << 10;
  struct statvfs disk{};
  const bool full = ::statvfs(path.c_str(), &disk) == 0 && disk.f_blocks > 0 &&
                    disk.f_bavail * disk.f_frsize < kRoomForIndex;
  return !full && is_accessible(path, W_OK) && is_accessible(std::string(parent_of(path)), W_OK);
}

// SQLite keeps two files beside an open log. A reader that could not make or remove them, or whose
// files would shut out the log's owner, must do without.
enum class Companions : std::uint8_t { Usable, NoIndex, None };

Companions companions_of(const std::string& path, bool writable) {
  if (writable) {
    return Companions::Usable;
  }
  if (!is_accessible(path + "-wal", F_OK)) {
    return Companions::None;
  }
  return is_accessible(path + "-shm", F_OK) ? Companions::Usable : Companions::NoIndex;
}

std::string uri_of(const std::string& path, Companions companions) {
  std::string uri = "file://";
  for (const char byte : path) {
    uri += byte == '%' || byte == '?' || byte == '#'
               ? fmt::format("%{:02x}", static_cast<int>(byte))
               : std::string(1, byte);
  }
  constexpr std::array kParameters{"", "?vfs=unix-none", "?immutable=1"};
  return uri + kParameters.at(static_cast<std::size_t>(companions));
}

}  // namespace

LogFile::LogFile(const std::string& name, Access access)
    : descriptor_(open_checked(name, access)),
      path_(real_path_of(name)),
      writable_(access != Access::Read || can_write_at(path_)),
      database_(uri_of(path_, companions_of(path_, writable_)),
                writable_ ? SQLITE_OPEN_READWRITE : SQLITE_OPEN_READONLY, name) {
  if (companions_of(path_, writable_) == Companions::NoIndex) {
    database_.execute("PRAGMA locking_mode = EXCLUSIVE");  // Keeps the index in memory.
  }
  // The header in the file can lag behind the write-ahead log.
  const std::int64_t format = database_.number("PRAGMA user_version");
  if (format != kFormat) {
    database_.leave_untouched();
    check_format(name, format);
  }
  database_.execute(access == Access::Read
                        ? "PRAGMA query_only = ON"
                        : "PRAGMA synchronous = NORMAL; PRAGMA journal_size_limit = 8388608");
  if (access == Access::Create) {
    hold_open();
  }
}

LogFile::~LogFile() {
  set_lock(descriptor_, kLogInUse, F_UNLCK);
}

// A process loses SQLite's kind of lock by closing any descriptor of the file, and the next program
// to use the log would then remove the write-ahead log from under us. These locks stay.
void LogFile::hold_open() {
  set_lock(descriptor_, kLogInUse, F_RDLCK);
  if (auto index = open_at(AT_FDCWD, path_ + "-shm", O_RDONLY)) {
    index_descriptor_ = std::move(*index);
    set_lock(index_descriptor_, kIndexInUse, F_RDLCK);
  }
}

void LogFile::mark_running(std::int64_t session) const {
  set_lock(descriptor_, lock_of_session(session), F_WRLCK);
}

bool LogFile::is_running(std::int64_t session) const {
  struct flock lock = lock_on(lock_of_session(session), F_RDLCK);
  return ::fcntl(descriptor_.get(), F_OFD_GETLK, &lock) == 0 && lock.l_type != F_UNLCK;
}

}  // namespace aca::audit
