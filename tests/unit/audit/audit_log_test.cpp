#include <sys/stat.h>

#include <random>

#include "aca/audit/log_reader.h"
#include "aca/base/bytes.h"
#include "samples.h"
#include "support/harness.h"

namespace aca::test {
namespace {

Row row_with_every_field() {
  return {{"session", "1"},
          {"seq", "1"},
          {"time", "2023-11-14T22:13:20.000042Z"},
          {"pid", "11"},
          {"ppid", "10"},
          {"uid", "4000000000"},
          {"gid", "100"},
          {"auid", "0"},
          {"exe", "/bin/sh"},
          {"call", "execve"},
          {"op", "exec"},
          {"event", "AUD_AET_EXEC"},
          {"path", R"(/bin/caf\xe9)"},
          {"path2", R"(/back\\slash)"},
          {"verdict", "deny"},
          {"errno", "13"},
          {"rule", "build.aca:1"},
          {"tag", "'); DROP TABLE records; --"},
          {"argv", R"(["a \"b\"","","\\xff\n"])"},
          {"env", R"(["LANG=fr"])"},
          {"file", R"({"dev":2049,"ino":18446744073709551615,"mode":33261,"uid":1,"gid":2})"},
          {"domain", "build"},
          {"label", "secret:hr"},
          {"info", "credentials"},
          {"detail", "more"}};
}

TEST_CASE("the events view has every field of a record, and NULL for what is missing") {
  const Scratch scratch;
  write_session(scratch.log(), {record_with_every_field(), read_of("")});
  CHECK(scratch.events().at(0) == row_with_every_field());
  CHECK(scratch.events("coalesce(auid, path, tag, argv, env, file, detail) IS NULL").size() == 1);
}

// The fixture was written by the first release. It must never be made anew.
TEST_CASE("a log of format 1 opens whole, and takes another session") {
  const Scratch scratch;
  scratch.copy(AUDIT_FIXTURES "/format-1.db", scratch.log(), 0600);
  write_session(scratch.log(), {read_of("/new")});
  const auto rows = scratch.events();
  REQUIRE(rows.size() == 3);
  CHECK(scratch.events("session = 1 AND seq = 1").at(0) == row_with_every_field());

  Progress progress;
  LogReader log(scratch.log(), progress);
  const Sessions sessions = log.sessions();
  REQUIRE(sessions.size() == 2);
  const Session& old = sessions.front();
  CHECK(old.command == sample_session().command);
  CHECK(old.state == Session::State::Finished);
  CHECK(old.exit_status == 3);
  CHECK(log.policies(old).at(0).text == sample_session().policies.at(0).text);

  Words seen;
  log.for_each_record(old, {.lists = Lists::ArgvAndEnv}, [&](std::int64_t, const Record& record) {
    seen = seen + Words{record.path} + record.env.value_or(Words{});
  });
  CHECK(seen == Words{"/bin/caf\xe9", "LANG=fr", "/etc/hosts"});

  std::vector<ProcessStep> steps;
  log.for_each_step(old, [&](const ProcessStep& step) { steps.push_back(step); });
  REQUIRE(steps.size() == 3);
  CHECK(steps[0].kind == ProcessStep::Kind::Fork);
  CHECK(steps[1].kind == ProcessStep::Kind::Exec);
  CHECK(steps[1].argv == Words{"make", "all"});
  CHECK(steps[1].cwd == "/project");
  CHECK(steps[2].kind == ProcessStep::Kind::Exit);
  CHECK(steps[2].wait_status == 3 << 8);
}

TEST_CASE("a new log is private, in WAL mode, and has nothing beside it once closed") {
  const Scratch scratch;
  const std::string path = scratch.path("odd ?#%41 name.db");
  write_session(path, {});
  CHECK((stat_at(AT_FDCWD, path)->mode & 0777) == 0600);
  CHECK(list_directory(AT_FDCWD, scratch.path())->size() == 1);
  CHECK(query(path, "PRAGMA journal_mode").at(0).at("journal_mode") == "wal");
  CHECK(query(path, "PRAGMA user_version").at(0).at("user_version") == "1");
  CHECK(query(path, "PRAGMA integrity_check").at(0).at("integrity_check") == "ok");
}

TEST_CASE("the log's files are named without symlinks") {
  const Scratch scratch;
  scratch.symlink("real.db", "link.db");
  const AuditLog log(scratch.path("link.db"), sample_session(), Commit::InBatches);
  const auto files = log.files();
  CHECK(files.at(0) == scratch.path("real.db"));
  CHECK(scratch.exists(files.at(1)));
  CHECK(scratch.exists(files.at(2)));
}

TEST_CASE("any bytes come back as they went in, while the caches overflow") {
  const Scratch scratch;
  std::mt19937 random(1);
  const auto noise = [&](std::size_t size) {
    std::string bytes(size, '\0');
    for (char& byte : bytes) {
      byte = static_cast<char>(random());
    }
    return bytes;
  };
  std::vector<std::string> programs(400);
  for (std::string& name : programs) {
    name = noise(4000);
  }
  std::vector<Record> records(800);
  for (Record& record : records) {
    record = read_of(noise(random() % 40));
    record.exe = programs[random() % programs.size()];
  }
  write_session(scratch.log(), records);
  const auto rows = scratch.events();
  REQUIRE(rows.size() == records.size());
  for (std::size_t index = 0; index < rows.size(); ++index) {
    REQUIRE(unescape(rows[index].at("path")) == records[index].path);
    REQUIRE(unescape(rows[index].at("exe")) == records[index].exe);
  }
}

TEST_CASE("a record larger than the whole queue is written") {
  const Scratch scratch;
  Record huge = read_of("/bin/env");
  huge.env = {{std::string(5'000'000, 'x')}};
  write_session(scratch.log(), {huge, read_of("/after")});
  CHECK(query(scratch.log(), "SELECT length(env) AS n FROM events ORDER BY seq") ==
        std::vector<Row>{{{"n", "5000004"}}, {{"n", ""}}});
}

TEST_CASE("a foreign or newer file is refused and left as it was") {
  const Scratch scratch;
  const std::string path = scratch.write("file", "");
  std::string reason = "not an acarun log";
  SECTION("text") {
    scratch.write("file", "my thesis\n");
  }
  SECTION("another database") {
    query(path, "PRAGMA journal_mode = WAL; CREATE TABLE sessions(id)");
  }
  SECTION("a newer format") {
    write_session(path, {});
    query(path, "PRAGMA user_version = 2");
    reason = "format 2";
  }
  SECTION("a log that is cut short") {
    write_session(path, {});
    scratch.write("file", scratch.read("file").substr(0, 5000));
    reason = "damaged";
  }
  const std::string before = scratch.read("file");
  CHECK_THROWS_WITH(write_session(path, {}), has_text(reason));
  CHECK((scratch.read("file") == before));
  CHECK(list_directory(AT_FDCWD, scratch.path())->size() == 1);
}

TEST_CASE("what cannot hold a log is refused by name") {
  const Scratch scratch;
  REQUIRE(::mkfifo(scratch.path("fifo").c_str(), 0600) == 0);
  CHECK_THROWS_WITH(write_session(scratch.path("fifo"), {}), has_text("fifo: not a regular file"));
  CHECK_THROWS_WITH(write_session(scratch.path(), {}), has_text("a directory"));
  CHECK_THROWS_WITH(write_session(scratch.path("no/log"), {}), has_text("no/log: No such file"));
}

}  // namespace
}  // namespace aca::test
