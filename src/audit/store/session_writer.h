#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "store/interner.h"
#include "store/log_file.h"
#include "store/queue.h"

namespace aca::audit {

// Adds one session to a log. It must not be used again once it has thrown.
class SessionWriter {
 public:
  SessionWriter(const std::string& name, const SessionStart& start);

  const std::string& path() const { return file_.path(); }

  // One transaction. An exit status ends the session.
  void commit(const Batch& batch, std::optional<int> exit_status = std::nullopt);

 private:
  void begin_session(const SessionStart& start);
  void insert(const Record& record);
  void insert(const ProcessStep& step);
  std::int64_t subject_of(const Record& record);
  std::int64_t action_of(const Record& record);
  std::int64_t list_of(const std::vector<std::string>& words);

  LogFile file_;
  Statement insert_record_, insert_step_, insert_subject_, insert_action_, insert_list_;
  Statement update_session_;
  Interner subjects_, actions_, lists_;
  std::int64_t session_ = 0;
  std::int64_t records_ = 0;
  std::int64_t denials_ = 0;
  std::int64_t steps_ = 0;
};

}  // namespace aca::audit
