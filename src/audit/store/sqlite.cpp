#include "store/sqlite.h"

#include <sqlite3.h>
#include <sys/stat.h>

#include <algorithm>
#include <thread>

#include <fmt/core.h>

#include "aca/base/bytes.h"
#include "json.h"

namespace aca::audit {
namespace {

// SQLite's own handler backs off to 100 ms, and so starves among writers that are never idle.
int wait_for_lock(void* /*unused*/, int attempts) {
  constexpr int kAboutOneMinute = 30'000;
  std::this_thread::sleep_for(std::chrono::microseconds(std::min(100 * (attempts + 1), 2000)));
  return attempts < kAboutOneMinute ? 1 : 0;
}

// SQLite keeps the cause of a failed commit only with the file.
int last_errno(sqlite3* handle) {
  int error = sqlite3_system_errno(handle);
  for (const int which : {SQLITE_FCNTL_JOURNAL_POINTER, SQLITE_FCNTL_FILE_POINTER}) {
    sqlite3_file* file = nullptr;
    if (error == 0 && sqlite3_errcode(handle) == SQLITE_IOERR &&
        sqlite3_file_control(handle, "main", which, static_cast<void*>(&file)) == SQLITE_OK &&
        file != nullptr && file->pMethods != nullptr) {
      file->pMethods->xFileControl(file, SQLITE_FCNTL_LAST_ERRNO, &error);
    }
  }
  return error;
}

std::string describe_last_error(sqlite3* handle) {
  const int code = sqlite3_errcode(handle);
  const int system = last_errno(handle);
  if (code == SQLITE_FULL) {
    return describe_errno(ENOSPC);
  }
  if (code == SQLITE_BUSY) {
    return "another program keeps the log locked";
  }
  if (sqlite3_extended_errcode(handle) == SQLITE_READONLY_DIRECTORY) {
    return "the log's directory is not writable";
  }
  const std::string message = escape(sqlite3_errmsg(handle));
  const bool has_cause = (code == SQLITE_IOERR || code == SQLITE_CANTOPEN) && system != 0;
  return has_cause ? fmt::format("{} ({})", message, describe_errno(system)) : message;
}

}  // namespace

Database::Database(const std::string& uri, int flags, std::string_view name) : name_(escape(name)) {
  flags |= SQLITE_OPEN_URI | SQLITE_OPEN_NOMUTEX;
  if (sqlite3_open_v2(uri.c_str(), &handle_, flags, nullptr) != SQLITE_OK) {
    const std::string why = describe_last_error(handle_);
    sqlite3_close(handle_);
    throw Error(name_ + ": " + why);
  }
  sqlite3_busy_handler(handle_, wait_for_lock, nullptr);
  // A log may come from anywhere.
  sqlite3_db_config(handle_, SQLITE_DBCONFIG_TRUSTED_SCHEMA, 0, nullptr);
  sqlite3_db_config(handle_, SQLITE_DBCONFIG_ENABLE_TRIGGER, 0, nullptr);
}

Database::~Database() {
  sqlite3_close(handle_);
}

void Database::execute(const std::string& sql) {
  if (sqlite3_exec(handle_, sql.c_str(), nullptr, nullptr, nullptr) != SQLITE_OK) {
    throw_last_error();
  }
}

std::int64_t Database::number(const std::string& sql) {
  Statement statement(*this, sql);
  return statement.step() ? statement.number(0) : 0;
}

bool Database::wal_is_empty() const {
  const auto wal = std::string(sqlite3_db_filename(handle_, "main")) + "-wal";
  struct stat status{};
  return ::stat(wal.c_str(), &status) != 0 || status.st_size == 0;
}

void Database::leave_untouched() const {
  // An empty write-ahead log is of our own making, and an ordinary close removes it.
  if (!wal_is_empty()) {
    sqlite3_db_config(handle_, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, nullptr);
  }
}

void Database::throw_last_error() const {
  const int code = sqlite3_errcode(handle_);
  // Our statements are sound, so a plain error means that a table is not as we made it.
  if (code == SQLITE_CORRUPT || code == SQLITE_NOTADB || code == SQLITE_ERROR) {
    throw_damaged(describe_last_error(handle_));
  }
  throw Error(name_ + ": " + describe_last_error(handle_));
}

void Database::throw_damaged(std::string_view why) const {
  leave_untouched();
  throw Error(fmt::format("{}: the log is damaged: {}", name_, why));
}

Statement::Statement(Database& database, const std::string& sql) : database_(database) {
  check(sqlite3_prepare_v2(database.handle(), sql.c_str(), -1, &handle_, nullptr));
}

Statement::~Statement() {
  sqlite3_finalize(handle_);
}

void Statement::run_with_row(std::int64_t first, const Statement& source) {
  with(first);
  for (int column = 1; column < source.columns(); ++column) {
    check(sqlite3_bind_value(handle_, column + 1, sqlite3_column_value(source.handle_, column)));
  }
  step();
}

bool Statement::step() {
  const int status = sqlite3_step(handle_);
  if (status != SQLITE_ROW && status != SQLITE_DONE) {
    database_.throw_last_error();
  }
  return status == SQLITE_ROW;
}

void Statement::reset() {
  sqlite3_reset(handle_);
}

int Statement::columns() const {
  return sqlite3_column_count(handle_);
}

bool Statement::is_null(int column) const {
  return sqlite3_column_type(handle_, column) == SQLITE_NULL;
}

std::int64_t Statement::integer(int column) const {
  return sqlite3_column_int64(handle_, column);
}

Timestamp Statement::time(int column) const {
  constexpr std::int64_t kLatest = INT64_MAX / 1000;
  return Timestamp(
      std::chrono::microseconds(std::clamp<std::int64_t>(integer(column), 0, kLatest)));
}

std::string_view Statement::text(int column) const {
  const auto* start = reinterpret_cast<const char*>(sqlite3_column_text(handle_, column));
  return start != nullptr ? start : "";
}

std::string Statement::bytes(int column) const {
  const std::string_view stored = text(column);
  return stored.find('\\') == std::string_view::npos ? std::string(stored) : unescape(stored);
}

void Statement::check(int status) const {
  if (status != SQLITE_OK) {
    database_.throw_last_error();
  }
}

void Statement::bind_integer(int index, std::int64_t value) {
  check(sqlite3_bind_int64(handle_, index, value));
}

void Statement::bind(int index, std::nullopt_t) {
  check(sqlite3_bind_null(handle_, index));
}

void Statement::bind(int index, std::string_view text) {
  check(sqlite3_bind_text64(handle_, index, text.data(), text.size(), SQLITE_STATIC, SQLITE_UTF8));
}

void Statement::bind(int index, Bytes bytes) {
  if (bytes.value.empty()) {
    bind(index, std::nullopt);
  } else if (is_plain(bytes.value)) {
    bind(index, bytes.value);
  } else {
    const std::string text = escape(bytes.value, Escape::NonText);
    check(sqlite3_bind_text64(handle_, index, text.data(), text.size(), SQLITE_TRANSIENT,
                              SQLITE_UTF8));
  }
}

void Statement::bind(int index, Timestamp time) {
  bind(index, std::chrono::floor<std::chrono::microseconds>(time.time_since_epoch()).count());
}

Transaction::Transaction(Database& database, Kind kind) : database_(database) {
  database.execute(kind == Kind::Write ? "BEGIN IMMEDIATE" : "BEGIN");
}

Transaction::~Transaction() {
  if (sqlite3_get_autocommit(database_.handle()) == 0) {
    sqlite3_exec(database_.handle(), "ROLLBACK", nullptr, nullptr, nullptr);
  }
}

void Transaction::commit() {
  database_.execute("COMMIT");
}

}  // namespace aca::audit
