#include "store/session_writer.h"

#include <pwd.h>
#include <sqlite3.h>
#include <sys/random.h>
#include <sys/utsname.h>

#include <array>

#include <fmt/core.h>

#include "json.h"

namespace aca::audit {
namespace {

std::string random_uuid() {
  std::array<std::uint16_t, 8> parts{};
  if (::getrandom(parts.data(), sizeof parts, 0) != sizeof parts) {
    throw_errno("cannot make a session's identifier");
  }
  return fmt::format("{:04x}{:04x}-{:04x}-4{:03x}-{:04x}-{:04x}{:04x}{:04x}", parts[0], parts[1],
                     parts[2], parts[3] & 0xfff, (parts[4] & 0x3fff) | 0x8000, parts[5], parts[6],
                     parts[7]);
}

std::string host_name() {
  utsname names{};
  return ::uname(&names) == 0 ? names.nodename : "";
}

std::string user_name(uid_t uid) {
  std::array<char, 4096> buffer{};
  passwd entry{};
  passwd* found = nullptr;
  ::getpwuid_r(uid, &entry, buffer.data(), buffer.size(), &found);
  return found != nullptr ? found->pw_name : "";
}

}  // namespace

SessionWriter::SessionWriter(const std::string& name, const SessionStart& start)
    : file_(name, LogFile::Access::Create),
      insert_record_(file_.database(), "INSERT INTO records VALUES(?,?,?,?,?,?,?,?,?,?,?,?,?,?,?)"),
      insert_step_(file_.database(), "INSERT INTO steps VALUES(?,?,?,?,?,?,?,?,?,?)"),
      insert_subject_(file_.database(), "INSERT INTO subjects VALUES(?,?,?,?,?,?,?,?,?,?,?)"),
      insert_action_(file_.database(), "INSERT INTO actions VALUES(?,?,?,?,?,?,?,?,?)"),
      insert_list_(file_.database(), "INSERT INTO lists VALUES(?,?,?)"),
      update_session_(file_.database(),
                      "UPDATE sessions SET updated = ?, exit_status = ?, records = ?, denials = ?,"
                      " steps = ? WHERE id = ?") {
  // The command waits for this commit. SQLite would sync the write-ahead log's header first, which
  // matters only where there are older frames to overwrite.
  Database& database = file_.database();
  if (database.wal_is_empty()) {
    database.execute("PRAGMA synchronous = OFF");
  }
  begin_session(start);
  database.execute("PRAGMA synchronous = NORMAL");
}

void SessionWriter::begin_session(const SessionStart& start) {
  Database& database = file_.database();
  const std::string user = user_name(start.uid);
  Transaction transaction(database);
  Statement(database,
            "INSERT INTO sessions(uuid, started, updated, host, uid, user, cwd)"
            " VALUES(?1, ?2, ?2, ?3, ?4, ?5, ?6)")
      .run(random_uuid(), std::chrono::system_clock::now(), Bytes{host_name()}, start.uid,
           Bytes{user}, Bytes{start.cwd});
  session_ = sqlite3_last_insert_rowid(database.handle());
  Statement(database, "UPDATE sessions SET command = ? WHERE id = ?")
      .run(list_of(start.command), session_);
  Statement insert_policy(database, "INSERT INTO policies VALUES(?,?,?,?)");
  for (int position = 0; const RecordedPolicy& policy : start.policies) {
    insert_policy.run(session_, ++position, Bytes{policy.name}, Bytes{policy.text});
  }
  file_.mark_running(session_);
  transaction.commit();
}

void SessionWriter::commit(const Batch& batch, std::optional<int> exit_status) {
  Transaction transaction(file_.database());
  for (const Record& record : batch.records) {
    insert(record);
  }
  for (const ProcessStep& step : batch.steps) {
    insert(step);
  }
  update_session_.run(std::chrono::system_clock::now(), exit_status, records_, denials_, steps_,
                      session_);
  transaction.commit();
}

void SessionWriter::insert(const Record& record) {
  const auto list = [&](const auto& words) {
    return words ? std::optional(list_of(*words)) : std::nullopt;
  };
  const FileInfo file = record.file.value_or(FileInfo{});
  const auto if_known = [&](auto fact) { return record.file ? std::optional(fact) : std::nullopt; };
  denials_ += record.verdict == Outcome::Deny ? 1 : 0;
  insert_record_.run(session_, ++records_, record.time, subject_of(record), action_of(record),
                     Bytes{record.path}, Bytes{record.path2}, Bytes{record.detail},
                     list(record.argv), list(record.env), if_known(file.id.device),
                     if_known(file.id.inode), if_known(file.mode), if_known(file.uid),
                     if_known(file.gid));
}

void SessionWriter::insert(const ProcessStep& step) {
  std::optional<std::int64_t> argv;
  if (!step.argv.empty()) {
    argv = list_of(step.argv);
  }
  insert_step_.run(session_, ++steps_, step.time, static_cast<int>(step.kind), step.pid, step.ppid,
                   Bytes{step.exe}, argv, Bytes{step.cwd}, step.wait_status);
}

std::int64_t SessionWriter::subject_of(const Record& record) {
  const auto store = [&](std::int64_t id) {
    insert_subject_.run(session_, id, record.pid, record.ppid, record.uid, record.gid, record.auid,
                        Bytes{record.exe}, Bytes{record.domain}, Bytes{record.label},
                        Bytes{record.info});
  };
  return subjects_.intern(store, record.pid, record.ppid, record.uid, record.gid,
                          record.auid.has_value(), record.auid.value_or(0), record.exe,
                          record.domain, record.label, record.info);
}

std::int64_t SessionWriter::action_of(const Record& record) {
  const auto store = [&](std::int64_t id) {
    insert_action_.run(session_, id, Bytes{record.call}, Bytes{record.op}, Bytes{record.event},
                       name_of(record.verdict), record.error, Bytes{record.rule},
                       Bytes{record.tag});
  };
  return actions_.intern(store, record.call, record.op, record.event,
                         static_cast<int>(record.verdict), record.error, record.rule, record.tag);
}

std::int64_t SessionWriter::list_of(const std::vector<std::string>& words) {
  const std::string json = json_array(words);
  return lists_.intern([&](std::int64_t id) { insert_list_.run(session_, id, json); }, json);
}

}  // namespace aca::audit
