#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "aca/audit/filter.h"
#include "aca/audit/progress.h"
#include "aca/audit/record.h"

namespace aca {

namespace audit {
class LogFile;
}

// A session as it stood when it was listed. Reading it never goes past these counts.
struct Session {
  enum class State : std::uint8_t { Running, Finished, Unfinished };

  std::int64_t id = 0;
  std::string uuid;
  Timestamp started;
  Timestamp updated;  // The end, or else the last commit.
  std::string host;
  uid_t uid = 0;
  std::string user;
  std::string cwd;
  std::vector<std::string> command;
  State state = State::Unfinished;
  int exit_status = 0;  // Once finished.
  std::int64_t records = 0;
  std::int64_t denials = 0;
  std::int64_t steps = 0;
};

using Sessions = std::vector<Session>;

// Which of a record's large fields are needed.
enum class Lists : std::uint8_t { None, Argv, ArgvAndEnv };

struct Scan {
  Filter filter;
  Lists lists = Lists::None;
  std::int64_t after_seq = 0;
};

// Throws an Error for a log that is missing, empty, foreign, newer or damaged.
class LogReader {
 public:
  using RecordVisitor = std::function<void(std::int64_t seq, const Record&)>;

  LogReader(const std::string& path, Progress& progress);
  ~LogReader();
  LogReader(const LogReader&) = delete;
  LogReader& operator=(const LogReader&) = delete;

  // By their start, oldest first.
  Sessions sessions(std::int64_t lowest_id = 0);
  std::vector<RecordedPolicy> policies(const Session& session);

  void for_each_record(const Session& session, const Scan& scan, const RecordVisitor& visit);
  void for_each_step(const Session& session, const std::function<void(ProcessStep&)>& visit);

 private:
  std::unique_ptr<audit::LogFile> file_;
  Progress& progress_;
};

}  // namespace aca
