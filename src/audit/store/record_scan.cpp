#include "store/record_scan.h"

#include <algorithm>
#include <tuple>

#include <fmt/core.h>

namespace aca::audit {
namespace {

namespace column {
enum : std::uint8_t {
  Seq,
  Time,
  Subject,
  Action,
  Path,
  Path2,
  Detail,
  Argv,
  Env,
  Dev,
  Ino,
  Mode,
  Uid,
  Gid,
};
}

constexpr std::size_t kCacheSlots = 1024;

auto subject_fields(auto& record) {
  return std::tie(record.pid, record.ppid, record.uid, record.gid, record.auid, record.exe,
                  record.domain, record.label, record.info);
}

auto action_fields(auto& record) {
  return std::tie(record.call, record.op, record.event, record.verdict, record.error, record.rule,
                  record.tag);
}

Outcome outcome_named(std::string_view name) {
  if (name == name_of(Outcome::Allow)) {
    return Outcome::Allow;
  }
  return name == name_of(Outcome::Absent) ? Outcome::Absent : Outcome::Deny;
}

template <typename Choice>
bool admits(const std::vector<Choice>& choices, const auto& value) {
  return choices.empty() || std::find(choices.begin(), choices.end(), value) != choices.end();
}

}  // namespace

ListLookup::ListLookup(Database& database)
    : words_(database,
             "SELECT word.value FROM lists, json_each(lists.json) AS word"
             " WHERE lists.session = ? AND lists.id = ?") {}

std::optional<std::vector<std::string>> ListLookup::at(std::int64_t session, const Statement& row,
                                                       int column) {
  if (row.is_null(column)) {
    return std::nullopt;
  }
  std::vector<std::string> words;
  for (words_.with(session, row.number(column)); words_.step();) {
    words.push_back(words_.bytes(0));
  }
  return words;
}

RecordScan::RecordScan(Database& database, std::int64_t session, const Scan& scan)
    : database_(database),
      session_(session),
      scan_(scan),
      rows_(database,
            "SELECT seq, time, subject, action, path, path2, detail, argv, env, dev, ino, mode,"
            " file_uid, file_gid FROM records WHERE session = ? AND seq BETWEEN ? AND ?"
            " ORDER BY seq"),
      find_subject_(database,
                    "SELECT pid, ppid, uid, gid, auid, exe, domain, label, info FROM subjects"
                    " WHERE session = ? AND id = ?"),
      find_action_(database,
                   "SELECT call, op, event, verdict, errno, rule, tag FROM actions"
                   " WHERE session = ? AND id = ?"),
      lists_(database),
      subjects_(kCacheSlots),
      actions_(kCacheSlots) {}

void RecordScan::read(std::int64_t first, std::int64_t last,
                      const LogReader::RecordVisitor& visit) {
  std::int64_t seq = first;
  for (rows_.with(session_, first, last); rows_.step() && rows_.number(column::Seq) == seq; ++seq) {
    if (load_if_wanted()) {
      visit(seq, record_);
    }
  }
  if (seq <= last) {
    database_.throw_damaged(fmt::format("record {} of session {} is missing", seq, session_));
  }
}

bool RecordScan::load_if_wanted() {
  const Filter& filter = scan_.filter;
  const Part& what = action(rows_.number(column::Action));
  if (!what.wanted) {
    return false;
  }
  record_.time = rows_.time(column::Time);
  if ((filter.since && record_.time < *filter.since) ||
      (filter.until && record_.time > *filter.until)) {
    return false;
  }
  record_.path = rows_.bytes(column::Path);
  record_.path2 = rows_.bytes(column::Path2);
  if (!filter.paths.empty() && !filter.paths.match(record_.path) &&
      !filter.paths.match(record_.path2)) {
    return false;
  }
  const Part& who = subject(rows_.number(column::Subject));
  if (who.wanted) {
    subject_fields(record_) = subject_fields(who.fields);
    action_fields(record_) = action_fields(what.fields);
    load_rest();
  }
  return who.wanted;
}

void RecordScan::load_rest() {
  record_.detail = rows_.bytes(column::Detail);
  if (scan_.lists != Lists::None) {
    record_.argv = lists_.at(session_, rows_, column::Argv);
  }
  if (scan_.lists == Lists::ArgvAndEnv) {
    record_.env = lists_.at(session_, rows_, column::Env);
  }
  record_.file.reset();
  if (!rows_.is_null(column::Mode)) {
    record_.file = {.id = {rows_.number<dev_t>(column::Dev), rows_.number<ino_t>(column::Ino)},
                    .mode = rows_.number<mode_t>(column::Mode),
                    .uid = rows_.number<uid_t>(column::Uid),
                    .gid = rows_.number<gid_t>(column::Gid)};
  }
}

void RecordScan::seek(Statement& statement, std::int64_t id) {
  if (!statement.with(session_, id).step()) {
    database_.throw_damaged(fmt::format("a record of session {} is incomplete", session_));
  }
}

const RecordScan::Part& RecordScan::subject(std::int64_t id) {
  Part& part = subjects_[static_cast<std::size_t>(id) % kCacheSlots];
  if (part.id != id) {
    Statement& row = find_subject_;
    seek(row, id);
    part.id = id;
    part.fields = {.pid = row.number<pid_t>(0),
                   .ppid = row.number<pid_t>(1),
                   .uid = row.number<uid_t>(2),
                   .gid = row.number<gid_t>(3),
                   .auid = row.is_null(4) ? std::nullopt : std::optional(row.number<uid_t>(4)),
                   .exe = row.bytes(5),
                   .domain = row.bytes(6),
                   .label = row.bytes(7),
                   .info = row.bytes(8)};
    const Filter& filter = scan_.filter;
    part.wanted = (filter.exes.empty() || filter.exes.match(part.fields.exe)) &&
                  admits(filter.auids, part.fields.auid);
    row.reset();
  }
  return part;
}

const RecordScan::Part& RecordScan::action(std::int64_t id) {
  Part& part = actions_[static_cast<std::size_t>(id) % kCacheSlots];
  if (part.id != id) {
    Statement& row = find_action_;
    seek(row, id);
    part.id = id;
    part.fields = {.call = row.bytes(0),
                   .op = row.bytes(1),
                   .event = row.bytes(2),
                   .verdict = outcome_named(row.text(3)),
                   .error = row.number<int>(4),
                   .rule = row.bytes(5),
                   .tag = row.bytes(6)};
    const Filter& filter = scan_.filter;
    part.wanted = (!filter.denied || part.fields.verdict == Outcome::Deny) &&
                  admits(filter.ops, part.fields.op) && admits(filter.tags, part.fields.tag) &&
                  admits(filter.events, part.fields.event);
    row.reset();
  }
  return part;
}

}  // namespace aca::audit
