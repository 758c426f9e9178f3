#pragma once

#include <cstdint>
#include <string>

#include "aca/base/fd.h"
#include "store/sqlite.h"

namespace aca::audit {

// An open log. A file that is not a log of a known format is refused before SQLite sees it.
class LogFile {
 public:
  enum class Access : std::uint8_t { Read, Change, Create };

  LogFile(const std::string& name, Access access);
  ~LogFile();
  LogFile(const LogFile&) = delete;
  LogFile& operator=(const LogFile&) = delete;

  Database& database() { return database_; }
  // Absolute, with no symlinks.
  const std::string& path() const { return path_; }

  // A session runs for as long as its writer holds a lock, which even SIGKILL releases.
  void mark_running(std::int64_t session) const;
  bool is_running(std::int64_t session) const;

 private:
  void hold_open();

  // Closing these drops SQLite's locks too, so they must outlive the database.
  Fd descriptor_, index_descriptor_;
  std::string path_;
  bool writable_;
  Database database_;
};

}  // namespace aca::audit
