#include "store/schema.h"

#include <sqlite3.h>

#include <fmt/core.h>

#include "store/sqlite.h"

namespace aca::audit {
namespace {

// Times are microseconds since the epoch. What many records share is stored once, under a number
// that counts within the session, so that a session can be copied or dropped by itself.
constexpr const char* kSchema = R"sql(
CREATE TABLE sessions(
  id INTEGER PRIMARY KEY AUTOINCREMENT, uuid TEXT NOT NULL UNIQUE,
  started INTEGER NOT NULL, host TEXT, uid INTEGER, user TEXT, cwd TEXT,
  updated INTEGER NOT NULL, exit_status INTEGER,
  records INTEGER NOT NULL DEFAULT 0, denials INTEGER NOT NULL DEFAULT 0,
  steps INTEGER NOT NULL DEFAULT 0, command INTEGER);
CREATE TABLE policies(
  session INTEGER, position INTEGER, name TEXT, content TEXT,
  PRIMARY KEY(session, position));
CREATE TABLE subjects(
  session INTEGER, id INTEGER, pid INTEGER, ppid INTEGER, uid INTEGER, gid INTEGER, auid INTEGER,
  exe TEXT, domain TEXT, label TEXT, info TEXT,
  PRIMARY KEY(session, id)) WITHOUT ROWID;
CREATE TABLE actions(
  session INTEGER, id INTEGER, call TEXT, op TEXT, event TEXT, verdict TEXT, errno INTEGER,
  rule TEXT, tag TEXT,
  PRIMARY KEY(session, id)) WITHOUT ROWID;
CREATE TABLE lists(
  session INTEGER, id INTEGER, json TEXT,
  PRIMARY KEY(session, id));
CREATE TABLE records(
  session INTEGER, seq INTEGER, time INTEGER, subject INTEGER, action INTEGER,
  path TEXT, path2 TEXT, detail TEXT, argv INTEGER, env INTEGER,
  dev INTEGER, ino INTEGER, mode INTEGER, file_uid INTEGER, file_gid INTEGER,
  PRIMARY KEY(session, seq)) WITHOUT ROWID;
CREATE TABLE steps(
  session INTEGER, seq INTEGER, time INTEGER, kind INTEGER, pid INTEGER, ppid INTEGER,
  exe TEXT, argv INTEGER, cwd TEXT, wait_status INTEGER,
  PRIMARY KEY(session, seq)) WITHOUT ROWID;
CREATE VIEW events AS SELECT
  r.session AS session, r.seq AS seq,
  strftime('%Y-%m-%dT%H:%M:%S', r.time / 1000000, 'unixepoch')
    || printf('.%06dZ', r.time % 1000000) AS time,
  pid, ppid, uid, gid, auid, exe, call, op, event, path, path2, verdict, errno, rule, tag,
  (SELECT json FROM lists l WHERE l.session = r.session AND l.id = r.argv) AS argv,
  (SELECT json FROM lists l WHERE l.session = r.session AND l.id = r.env) AS env,
  CASE WHEN mode IS NOT NULL THEN printf('{"dev":%u,"ino":%u,"mode":%u,"uid":%u,"gid":%u}',
    dev, ino, mode, file_uid, file_gid) END AS file,
  domain, label, info, detail
FROM records r
  CROSS JOIN actions a ON a.session = r.session AND a.id = r.action
  CROSS JOIN subjects s ON s.session = r.session AND s.id = r.subject;
)sql";

}  // namespace

std::string empty_log_image() {
  Database database(":memory:", SQLITE_OPEN_READWRITE, "a new log");
  database.execute(fmt::format("PRAGMA application_id = {}; PRAGMA user_version = {}; {}",
                               kApplicationId, kFormat, kSchema));
  sqlite3_int64 size = 0;
  const std::unique_ptr<unsigned char, void (*)(void*)> bytes(
      sqlite3_serialize(database.handle(), "main", &size, 0), sqlite3_free);
  if (!bytes) {
    throw std::bad_alloc();
  }
  std::string image(reinterpret_cast<const char*>(bytes.get()), static_cast<std::size_t>(size));
  // The header's write and read versions: 2 is WAL mode, which a database in memory cannot enter.
  image.at(18) = image.at(19) = 2;
  return image;
}

}  // namespace aca::audit
