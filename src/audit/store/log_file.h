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

  Database& database() { return database_; }
  // Absolute, with no symlinks.
  const std::string& path() const { return path_; }

  // A session runs for as long as its writer holds a lock, which even SIGKILL releases.
  void mark_running(std::int64_t session) const;
  bool is_running(std::int64_t session) const;

 private:
  // Closing it drops SQLite's locks too, so it must outlive the database.
  Fd descriptor_;
  std::string path_;
  bool writable_;
  Database database_;
};

}  // namespace aca::audit
