#include <sqlite3.h>

#include <fmt/core.h>

#include "aca/audit/views.h"
#include "analysis/activity.h"
#include "store/sqlite.h"
#include "views/wording.h"

namespace aca {
namespace {

enum class Side : std::uint8_t { First = 1, Second = 2 };

// Process ids, and the inodes of pipes and sockets, differ from run to run.
std::string without_serial_numbers(std::string path) {
  if (path.starts_with("pipe:[") || path.starts_with("socket:[")) {
    return path.substr(0, path.find(':'));
  }
  for (const std::string_view parent : {"/proc/", "/proc/PID/task/"}) {
    if (!path.starts_with(parent)) {
      break;
    }
    const std::size_t end =
        std::min(path.find_first_not_of("0123456789", parent.size()), path.size());
    if (end > parent.size()) {
      path.replace(parent.size(), end - parent.size(), "PID");
    }
  }
  return path;
}

// What two sessions touched. It lives in a temporary database, as it can outgrow memory.
class Touched {
 public:
  explicit Touched(const Globs& ignored)
      : ignored_(ignored),
        insert_(with_table(database_),
                "INSERT INTO touched VALUES(?1, ?2, ?3, ?4)"
                " ON CONFLICT(path, op, denied) DO UPDATE SET sides = sides | ?4"
                " WHERE sides & ?4 = 0") {}

  void add_session(LogReader& log, const Session& session, Side side) {
    log.for_each_record(session, {}, [&](std::int64_t, const Record& record) {
      if (record.verdict != Outcome::Absent) {
        const bool runs = audit::activity_of(record.op) == audit::Activity::Running;
        const std::string_view op = runs ? "exec" : std::string_view(record.op);
        const bool denied = record.verdict == Outcome::Deny;
        add(record.path.empty() ? record.call : record.path, op, denied, side);
        add(record.path2, op, denied, side);
      }
    });
    log.for_each_step(session, [&](const ProcessStep& step) {
      if (step.kind == ProcessStep::Kind::Exec) {
        add(step.exe, "exec", false, side);
      }
    });
  }

  void print_only(Side side, const Session& session, Output& out) {
    const bool gained = side == Side::Second;
    out.line(
        fmt::format("Only in session {} ({}):", session.id, audit::command_line(session.command)),
        Style::Bold);
    audit::Statement row(database_, "SELECT op, path, denied FROM touched WHERE sides = ?");
    bool any = false;
    for (row.with(static_cast<int>(side)); row.step(); any = true) {
      out.line(fmt::format("{} {:<8} {}{}", gained ? '+' : '-', audit::printable(row.bytes(0)),
                           audit::printable(row.bytes(1)), row.number(2) != 0 ? "  (denied)" : ""),
               gained ? Style::Gain : Style::Alarm);
    }
    if (!any) {
      out.line("  nothing");
    }
  }

 private:
  static audit::Database& with_table(audit::Database& database) {
    database.execute(
        "PRAGMA journal_mode = OFF; PRAGMA cache_size = -32768; BEGIN;"
        "CREATE TABLE touched(path, op, denied, sides, PRIMARY KEY(path, op, denied))"
        " WITHOUT ROWID");
    return database;
  }

  void add(const std::string& path, std::string_view op, bool denied, Side side) {
    if (!path.empty() && !ignored_.match(path)) {
      insert_.run(audit::Bytes{without_serial_numbers(path)}, audit::Bytes{op.empty() ? "-" : op},
                  denied, static_cast<int>(side));
    }
  }

  const Globs& ignored_;
  audit::Database database_{"", SQLITE_OPEN_READWRITE, "a temporary file"};
  audit::Statement insert_;
};

}  // namespace

void print_diff(LogReader& log, const Session& first, const Session& second, const Globs& ignored,
                Output& out) {
  Touched touched(ignored);
  touched.add_session(log, first, Side::First);
  touched.add_session(log, second, Side::Second);
  touched.print_only(Side::Second, second, out);
  out.line();
  touched.print_only(Side::First, first, out);
}

}  // namespace aca
