#include "logs.h"

namespace aca::test {
namespace {

Words session_numbers(const Scratch& scratch) {
  Words numbers;
  for (const Row& row : json_rows(acalog_output(scratch, {"sessions", "--json"}))) {
    numbers.push_back(row.at("session"));
  }
  return numbers;
}

TEST_CASE("merge copies a session whole") {
  const Scratch scratch;
  write_build_session(scratch.path("other.db"));
  acalog_output(scratch, {"merge", "other.db"});
  for (const Words& view :
       std::vector<Words>{{"show", "--json"}, {"sessions", "--json"}, {"tree"}}) {
    CHECK(acalog_output(scratch, view) ==
          scratch.run(Words{program("acalog"), "-f", "other.db"} + view).out);
  }
  CHECK((stat_at(AT_FDCWD, scratch.log())->mode & 0777) == 0600);
}

TEST_CASE("merge never adds a session twice, by whatever road it comes") {
  const Scratch scratch;
  write_session(scratch.log(), {read_of("/own")});
  write_session(scratch.path("a.db"), {read_of("/a")});
  write_session(scratch.path("b.db"), {read_of("/b")});
  REQUIRE(scratch.run({program("acalog"), "merge", "-f", "b.db", "a.db"}).status == 0);
  CHECK(acalog_output(scratch, {"merge", "a.db", "b.db", "a.db", scratch.log()}) ==
        "sessions: 2 added, 0 extended, 2 already there\n");
  CHECK(shown_field(scratch, "path", {"--all"}) == Words{"/own", "/a", "/b"});
}

TEST_CASE("merge extends a session that has grown, and never shortens one") {
  const Scratch scratch;
  AuditLog log(scratch.path("live.db"), sample_session(), Commit::EachRecord);
  log.append(read_of("/first"));
  acalog_output(scratch, {"merge", "live.db"});
  scratch.copy(scratch.log(), "early.db");
  log.append(read_of("/second"));
  log.finish(5);
  CHECK(acalog_output(scratch, {"merge", "live.db", "early.db"}) ==
        "sessions: 0 added, 1 extended, 1 already there\n");
  CHECK(shown_field(scratch, "path", {"--all"}) == Words{"/first", "/second"});
  CHECK_THAT(acalog_output(scratch, {"sessions"}), has_text("exit 5"));
}

TEST_CASE("merge copies nothing if one log is bad") {
  const Scratch scratch;
  write_session(scratch.log(), {});
  write_build_session(scratch.path("good.db"));
  write_build_session(scratch.path("bad.db"));
  query(scratch.path("bad.db"), "DROP TABLE steps");
  const Finished refused = acalog(scratch, {"merge", "good.db", "bad.db"});
  CHECK(refused.status == 1);
  CHECK_THAT(refused.err, has_text("bad.db: the log is damaged"));
  CHECK(session_numbers(scratch) == Words{"1"});
}

TEST_CASE("prune drops old sessions, and gives the space back") {
  const Scratch scratch;
  write_session(scratch.log(), std::vector<Record>(200, read_of("/old" + std::string(900, 'x'))));
  write_session(scratch.log(), {read_of("/new")});
  query(scratch.log(), "UPDATE sessions SET updated = updated - 3 * 86400e6 WHERE id = 1");
  const std::size_t size = scratch.read(scratch.log()).size();

  CHECK(acalog_output(scratch, {"prune", "--older-than", "4d"}) ==
        "sessions: 0 dropped; records: 0\n");
  CHECK(acalog_output(scratch, {"prune", "--older-than", "2d", "--dry-run"}) ==
        "sessions: 1 to drop; records: 200\n");
  CHECK(session_numbers(scratch) == Words{"1", "2"});

  acalog_output(scratch, {"prune", "--older-than", "2d"});
  CHECK(shown_field(scratch, "path", {"--all"}) == Words{"/new"});
  CHECK(scratch.read(scratch.log()).size() < size / 2);
  CHECK(scratch.read(scratch.log()).find("/old") == std::string::npos);
}

TEST_CASE("prune spares a running session, and no number is used again") {
  const Scratch scratch;
  AuditLog running(scratch.log(), sample_session(), Commit::EachRecord);
  write_build_session(scratch.log());
  acalog_output(scratch, {"prune", "--older-than", "0s"});
  running.append(read_of("/still"));
  write_session(scratch.log(), {});
  CHECK(session_numbers(scratch) == Words{"1", "3"});
  CHECK(shown_field(scratch, "path", {"--all"}) == Words{"/still"});
}

}  // namespace
}  // namespace aca::test
