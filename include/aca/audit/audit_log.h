#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "aca/audit/record.h"

namespace aca {

// $XDG_STATE_HOME/acarun/audit.db.
std::string default_log_path();

// Makes the directories above the default log, private to the user.
void create_default_log_directory();

enum class Commit : std::uint8_t { InBatches, EachRecord };

// Writes one session. A thread of its own commits within 100 ms; a full queue makes `append` wait.
// Destroying it unfinished commits what is queued and leaves the session marked as unfinished.
class AuditLog {
 public:
  // Throws an Error if the file cannot be used, and then leaves it untouched.
  AuditLog(const std::string& path, const SessionStart& session, Commit commit);
  ~AuditLog();
  AuditLog(const AuditLog&) = delete;
  AuditLog& operator=(const AuditLog&) = delete;

  // Safe from any thread. After a failure, or `finish`, they do nothing.
  void append(Record record);
  void append(ProcessStep step);

  // Commits everything and ends the session with acarun's exit status (128 + n for a signal).
  void finish(int exit_status);

  // Why writing has failed, if it has. Cheap enough to ask after every record.
  std::optional<std::string> failure() const;
  // Becomes readable once writing has failed.
  int failure_descriptor() const;

  // The absolute names of the log and of SQLite's files beside it, existing or not. This process
  // may open them with O_PATH only: closing any other descriptor would drop SQLite's locks.
  std::vector<std::string> files() const;

 private:
  class Writer;
  std::unique_ptr<Writer> writer_;
};

}  // namespace aca
