#pragma once

#include <concepts>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "aca/audit/record.h"

struct sqlite3;
struct sqlite3_stmt;

// Just enough C++ around SQLite. Every failure is an Error that names the file.
namespace aca::audit {

// Any bytes. They are stored escaped, and as NULL if there are none.
struct Bytes {
  std::string_view value;
};

class Database {
 public:
  // `name` stands in messages; `flags` are those of sqlite3_open_v2.
  Database(const std::string& uri, int flags, std::string_view name);
  ~Database();
  Database(const Database&) = delete;
  Database& operator=(const Database&) = delete;

  void execute(const std::string& sql);
  std::int64_t number(const std::string& sql);
  sqlite3* handle() const { return handle_; }
  bool wal_is_empty() const;

  // Closing will not move what the write-ahead log holds into the file.
  void leave_untouched() const;
  [[noreturn]] void throw_last_error() const;
  [[noreturn]] void throw_damaged(std::string_view why) const;

 private:
  sqlite3* handle_ = nullptr;
  std::string name_;
};

class Statement {
 public:
  Statement(Database& database, const std::string& sql);
  ~Statement();
  Statement(const Statement&) = delete;
  Statement& operator=(const Statement&) = delete;

  // Starts afresh with these parameters. Text is not copied: it must last until the final `step`.
  Statement& with(const auto&... values) {
    reset();
    int index = 0;
    (bind(++index, values), ...);
    return *this;
  }
  void run(const auto&... values) {
    with(values...).step();
    reset();
  }
  // Runs with `first`, and then the columns of `source`'s row from the second on.
  void run_with_row(std::int64_t first, const Statement& source);

  // False after the last row.
  bool step();
  void reset();

  int columns() const;
  bool is_null(int column) const;
  template <std::integral T = std::int64_t>
  T number(int column) const {
    return static_cast<T>(integer(column));
  }
  Timestamp time(int column) const;
  // As stored, followed by a NUL, and valid until the next `step`.
  std::string_view text(int column) const;
  // What was stored as Bytes.
  std::string bytes(int column) const;

 private:
  std::int64_t integer(int column) const;
  void check(int status) const;

  void bind_integer(int index, std::int64_t value);
  void bind(int index, std::integral auto value) {
    bind_integer(index, static_cast<std::int64_t>(value));
  }
  void bind(int index, std::nullopt_t);
  void bind(int index, std::string_view text);
  void bind(int index, Bytes bytes);
  void bind(int index, Timestamp time);
  template <typename T>
  void bind(int index, const std::optional<T>& value) {
    value ? bind(index, *value) : bind(index, std::nullopt);
  }

  Database& database_;
  sqlite3_stmt* handle_ = nullptr;
};

// Rolled back unless committed.
class Transaction {
 public:
  enum class Kind : std::uint8_t { Read, Write };

  explicit Transaction(Database& database, Kind kind = Kind::Write);
  ~Transaction();
  Transaction(const Transaction&) = delete;
  Transaction& operator=(const Transaction&) = delete;

  void commit();

 private:
  Database& database_;
};

}  // namespace aca::audit
