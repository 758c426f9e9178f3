#include "aca/audit/upkeep.h"

#include <sqlite3.h>

#include <fmt/core.h>

#include "store/log_file.h"
#include "store/schema.h"

namespace aca {
namespace {

using audit::Database;
using audit::LogFile;
using audit::Statement;
using audit::Transaction;

// It only grows while a session runs, so of two copies the later has the higher value.
constexpr std::string_view kExtent = "records + steps + (exit_status IS NOT NULL)";

std::string copying_statement(std::string_view verb, std::string_view table, int columns) {
  std::string sql = fmt::format("{} INTO {} VALUES(?", verb, table);
  for (int column = 1; column < columns; ++column) {
    sql += ",?";
  }
  return sql + ")";
}

class Merger {
 public:
  Merger(Database& target, Progress& progress) : target_(target), progress_(progress) {}

  void take_in(Database& source) {
    const Transaction snapshot(source, Transaction::Kind::Read);
    Statement theirs(source, fmt::format("SELECT id, uuid, {} FROM sessions ORDER BY id", kExtent));
    Statement ours(target_, fmt::format("SELECT id, {} FROM sessions WHERE uuid = ?", kExtent));
    while (theirs.step()) {
      if (!ours.with(theirs.text(1)).step()) {
        copy_session(source, theirs.number(0), unused_id());
        ++merged_.added;
      } else if (ours.number(1) < theirs.number(2)) {
        copy_session(source, theirs.number(0), ours.number(0));
        ++merged_.extended;
      } else {
        progress_.advance(theirs.number(2));
        ++merged_.known;
      }
    }
  }

  const Merged& merged() const { return merged_; }

 private:
  std::int64_t unused_id() {
    return target_.number("SELECT seq FROM sqlite_sequence WHERE name = 'sessions'") + 1;
  }

  void copy_session(Database& source, std::int64_t from, std::int64_t to) {
    Statement session(source, "SELECT * FROM sessions WHERE id = ?");
    copy_rows(session.with(from), "REPLACE", "sessions", to);
    for (const char* table : audit::kSessionTables) {
      Statement rows(source, fmt::format("SELECT * FROM {} WHERE session = ?", table));
      copy_rows(rows.with(from), "INSERT OR IGNORE", table, to);
    }
  }

  void copy_rows(Statement& rows, std::string_view verb, std::string_view table, std::int64_t to) {
    Statement insert(target_, copying_statement(verb, table, rows.columns()));
    while (rows.step()) {
      insert.run_with_row(to, rows);
      progress_.advance(1);
    }
  }

  Database& target_;
  Progress& progress_;
  Merged merged_;
};

bool is_same_file(const std::string& first, const std::string& second) {
  const auto one = stat_at(AT_FDCWD, first);
  const auto other = stat_at(AT_FDCWD, second);
  return one && other && one->id == other->id;
}

void drop_session(Database& database, std::int64_t id) {
  for (const char* table : audit::kSessionTables) {
    Statement(database, fmt::format("DELETE FROM {} WHERE session = ?", table)).run(id);
  }
  Statement(database, "DELETE FROM sessions WHERE id = ?").run(id);
}

// Rewriting the file holds up its writers, and takes room. Without that, the space is reused.
void shrink_if_possible(LogFile& file) {
  Statement open(file.database(), "SELECT id FROM sessions WHERE exit_status IS NULL");
  while (open.step()) {
    if (file.is_running(open.number(0))) {
      return;
    }
  }
  sqlite3_exec(file.database().handle(), "VACUUM", nullptr, nullptr, nullptr);
}

}  // namespace

Merged merge_logs(const std::string& target, const std::vector<std::string>& sources,
                  Progress& progress) {
  std::int64_t rows = 0;
  for (const std::string& source : sources) {
    rows += LogFile(source, LogFile::Access::Read)
                .database()
                .number("SELECT sum(records + steps) FROM sessions");
  }
  progress.expect(rows);

  LogFile file(target, LogFile::Access::Create);
  Transaction transaction(file.database());
  Merger merger(file.database(), progress);
  for (const std::string& source : sources) {
    if (!is_same_file(source, target)) {
      merger.take_in(LogFile(source, LogFile::Access::Read).database());
    }
  }
  transaction.commit();
  return merger.merged();
}

Pruned prune_log(const std::string& path, Timestamp cutoff, Prune mode, Progress& progress) {
  LogFile file(path, mode == Prune::Drop ? LogFile::Access::Change : LogFile::Access::Read);
  Transaction transaction(file.database(),
                          mode == Prune::Drop ? Transaction::Kind::Write : Transaction::Kind::Read);
  Pruned pruned;
  std::vector<std::pair<std::int64_t, std::int64_t>> ids_and_sizes;
  Statement old(file.database(), "SELECT id, records FROM sessions WHERE updated < ?");
  for (old.with(cutoff); old.step();) {
    if (!file.is_running(old.number(0))) {
      ids_and_sizes.emplace_back(old.number(0), old.number(1));
      ++pruned.sessions;
      pruned.records += old.number(1);
    }
  }
  if (mode == Prune::OnlyCount || pruned.sessions == 0) {
    return pruned;
  }
  progress.expect(pruned.records);
  for (const auto& [id, size] : ids_and_sizes) {
    drop_session(file.database(), id);
    progress.advance(size);
  }
  transaction.commit();
  shrink_if_possible(file);
  return pruned;
}

}  // namespace aca
