#include <sys/stat.h>

#include "logs.h"

namespace aca::test {
namespace {

TEST_CASE("a log that cannot be used gets a clear message and stays as it was") {
  const Scratch scratch;
  std::string cause;
  SECTION("empty") {
    scratch.write(scratch.log(), "");
    cause = "the file is empty";
  }
  SECTION("text") {
    scratch.write(scratch.log(), "type=SYSCALL msg=audit(1): arch=c000003e\n");
    cause = "not an acarun log";
  }
  SECTION("foreign") {
    query(scratch.write(scratch.log(), ""), "PRAGMA journal_mode = WAL; CREATE TABLE events(x)");
    cause = "another program's SQLite database";
  }
  SECTION("newer") {
    write_build_session(scratch.log());
    query(scratch.log(), "PRAGMA user_version = 7");
    cause = "format 7, from a newer acarun";
  }
  SECTION("cut short") {
    write_build_session(scratch.log());
    scratch.write(scratch.log(), scratch.read(scratch.log()).substr(0, 20'000));
    cause = "the log is damaged";
  }
  SECTION("overwritten") {
    write_build_session(scratch.log());
    scratch.write(scratch.log(), scratch.read(scratch.log()).replace(4096, 20'000, 20'000, 'x'));
    cause = "the log is damaged";
  }
  const std::string before = scratch.read(scratch.log());
  for (const Words& verb : std::vector<Words>{
           {"show"}, {"sessions"}, {"report", "-o", "page"}, {"prune", "--older-than", "0s"}}) {
    const Finished refused = acalog(scratch, verb);
    CHECK(refused.status == 1);
    CHECK_THAT(refused.err, has_text("acalog: " + scratch.log() + ": ") && has_text(cause));
  }
  CHECK((scratch.read(scratch.log()) == before));
  CHECK(!scratch.exists(scratch.log() + "-wal"));
  CHECK(!scratch.exists("page"));
}

TEST_CASE("a missing log is not created") {
  const Scratch scratch;
  for (const Words& verb : std::vector<Words>{{"show"}, {"prune", "--older-than", "1d"}}) {
    const Finished refused = acalog(scratch, verb);
    CHECK(refused.status == 1);
    CHECK_THAT(refused.err, has_text("audit.db: No such file"));
  }
  CHECK(!scratch.exists(scratch.log()));
}

TEST_CASE("a gap in the records is reported, after those before it") {
  const Scratch scratch;
  write_build_session(scratch.log());
  query(scratch.log(), "DELETE FROM records WHERE seq = 6");
  const Finished shown = acalog(scratch, {"show"});
  CHECK(shown.status == 1);
  CHECK_THAT(shown.out, has_text("/project/a.out"));
  CHECK_THAT(shown.err, has_text("record 6 of session 1 is missing"));
}

TEST_CASE("a log in a read-only place can be read", "[user]") {
  const Scratch scratch;
  std::optional<AuditLog> log(std::in_place, scratch.log(), sample_session(), Commit::EachRecord);
  log->append(read_of("/found"));
  Words suffixes{""};
  mode_t folder_mode = 0555;
  SECTION("closed") {
    log.reset();
  }
  SECTION("closed, in a writable folder") {
    log.reset();
    folder_mode = 0755;
  }
  SECTION("as a killed run leaves it") {
    suffixes = {"", "-wal", "-shm"};
  }
  SECTION("with its write-ahead log but not the index") {
    suffixes = {"", "-wal"};
  }
  for (const std::string& suffix : suffixes) {
    scratch.copy(scratch.log() + suffix, "archive/log" + suffix, 0444);
  }
  ::chmod(scratch.path("archive").c_str(), folder_mode);

  const Finished shown = scratch.run({program("acalog"), "show", "-f", "archive/log"});
  INFO(shown);
  CHECK_THAT(shown.out, has_text("/found"));
  CHECK(scratch.run({program("acalog"), "merge", "-f", "copy", "archive/log"}).status == 0);
  CHECK(list_directory(AT_FDCWD, scratch.path("archive"))->size() == suffixes.size());
}

}  // namespace
}  // namespace aca::test
