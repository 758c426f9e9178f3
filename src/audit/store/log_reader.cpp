#include "aca/audit/log_reader.h"

#include <algorithm>

#include "store/log_file.h"
#include "store/record_scan.h"

namespace aca {
namespace {

// Between two stretches no snapshot is held, so writers can reuse the write-ahead log.
constexpr std::int64_t kRecordsAtATime = 4096;

Sessions read_sessions(audit::Database& database, std::int64_t lowest_id, std::int64_t highest_id) {
  audit::ListLookup lists(database);
  audit::Statement row(database,
                       "SELECT id, uuid, started, updated, host, uid, user, cwd, command,"
                       " exit_status, records, denials, steps FROM sessions"
                       " WHERE id BETWEEN ? AND ? ORDER BY started, id");
  Sessions sessions;
  for (row.with(lowest_id, highest_id); row.step();) {
    sessions.push_back(
        {.id = row.number(0),
         .uuid = row.bytes(1),
         .started = row.time(2),
         .updated = row.time(3),
         .host = row.bytes(4),
         .uid = row.number<uid_t>(5),
         .user = row.bytes(6),
         .cwd = row.bytes(7),
         .command = lists.at(row.number(0), row, 8).value_or(std::vector<std::string>{}),
         .state = row.is_null(9) ? Session::State::Unfinished : Session::State::Finished,
         .exit_status = row.number<int>(9),
         .records = row.number(10),
         .denials = row.number(11),
         .steps = row.number(12)});
  }
  return sessions;
}

}  // namespace

LogReader::LogReader(const std::string& path, Progress& progress)
    : file_(std::make_unique<audit::LogFile>(path, audit::LogFile::Access::Read)),
      progress_(progress) {}

LogReader::~LogReader() = default;

Sessions LogReader::sessions(std::int64_t lowest_id) {
  Sessions sessions = read_sessions(file_->database(), lowest_id, INT64_MAX);
  for (Session& session : sessions) {
    if (session.state == Session::State::Finished) {
      continue;
    }
    if (file_->is_running(session.id)) {
      session.state = Session::State::Running;
    } else if (Sessions again = read_sessions(file_->database(), session.id, session.id);
               !again.empty()) {
      session = std::move(again.front());  // It may have ended just now.
    }
  }
  return sessions;
}

std::vector<RecordedPolicy> LogReader::policies(const Session& session) {
  audit::Statement row(file_->database(),
                       "SELECT name, content FROM policies WHERE session = ? ORDER BY position");
  std::vector<RecordedPolicy> policies;
  for (row.with(session.id); row.step();) {
    policies.push_back({row.bytes(0), row.bytes(1)});
  }
  return policies;
}

void LogReader::for_each_record(const Session& session, const Scan& scan,
                                const RecordVisitor& visit) {
  if (scan.after_seq >= session.records) {
    return;
  }
  audit::RecordScan records(file_->database(), session.id, scan);
  for (std::int64_t done = scan.after_seq; done < session.records; done += kRecordsAtATime) {
    const std::int64_t count = std::min(kRecordsAtATime, session.records - done);
    records.read(done + 1, done + count, visit);
    progress_.advance(count);
  }
}

void LogReader::for_each_step(const Session& session,
                              const std::function<void(ProcessStep&)>& visit) {
  audit::ListLookup lists(file_->database());
  audit::Statement row(file_->database(),
                       "SELECT kind, time, pid, ppid, exe, argv, cwd, wait_status FROM steps"
                       " WHERE session = ? AND seq <= ? ORDER BY seq");
  for (row.with(session.id, session.steps); row.step();) {
    ProcessStep step{.kind = static_cast<ProcessStep::Kind>(row.number(0)),
                     .time = row.time(1),
                     .pid = row.number<pid_t>(2),
                     .ppid = row.number<pid_t>(3),
                     .exe = row.bytes(4),
                     .argv = lists.at(session.id, row, 5).value_or(std::vector<std::string>{}),
                     .cwd = row.bytes(6),
                     .wait_status = row.number<int>(7)};
    visit(step);
    progress_.advance(1);
  }
}

}  // namespace aca
