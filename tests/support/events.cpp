#include "support/events.h"

#include <sqlite3.h>

#include <memory>

#include "aca/base/error.h"

namespace aca::test {
namespace {

int add_row(void* rows, int count, char** values, char** names) {
  Row& row = static_cast<std::vector<Row>*>(rows)->emplace_back();
  for (int column = 0; column < count; ++column) {
    row[names[column]] = values[column] != nullptr ? values[column] : "";
  }
  return 0;
}

}  // namespace

std::vector<Row> query(const std::string& database, const std::string& sql) {
  sqlite3* handle = nullptr;
  const int opened = sqlite3_open_v2(database.c_str(), &handle, SQLITE_OPEN_READWRITE, nullptr);
  const std::unique_ptr<sqlite3, int (*)(sqlite3*)> owner(handle, sqlite3_close);
  std::vector<Row> rows;
  if (opened != SQLITE_OK || sqlite3_busy_timeout(handle, 20000) != SQLITE_OK ||
      sqlite3_exec(handle, sql.c_str(), add_row, &rows, nullptr) != SQLITE_OK) {
    throw Error(database + ": " + sqlite3_errmsg(handle));
  }
  return rows;
}

}  // namespace aca::test
