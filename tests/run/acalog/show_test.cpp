#include "logs.h"

namespace aca::test {
namespace {

TEST_CASE("show prints a table") {
  const Scratch scratch;
  write_build_session(scratch.log());
  CHECK(acalog_output(scratch, {"show"}) ==
        R"(TIME                 PID  PROGRAM  VERDICT  OP       CALL     OBJECT
2023-11-14 22:13:20  10   make     allow    read     openat   /project/Makefile
2023-11-14 22:13:21  11   make     allow    exec     execve   /bin/cc: cc 'my file.c'
2023-11-14 22:13:22  11   cc       absent   read     openat   /no.h
2023-11-14 22:13:23  11   cc       allow    write    openat   /project/a.tmp
2023-11-14 22:13:24  11   cc       allow    write    rename   /project/a.tmp -> /project/a.out
2023-11-14 22:13:26  11   curl     deny     read     openat   /home/.ssh/id  (EACCES, build.aca:1, secrets)
2023-11-14 22:13:27  11   curl     allow    connect  connect  [::1]:80  (EINPROGRESS)
)");
}

TEST_CASE("show --json gives what the events view gives") {
  const Scratch scratch;
  std::vector<Record> records{record_with_every_field(), read_of(""), record_with_every_field()};
  records.back().argv = Words{};
  write_session(scratch.log(), records);
  CHECK(json_rows(acalog_output(scratch, {"show", "--json"})) == scratch.events());
}

TEST_CASE("show --csv has the view's columns in its order") {
  const Scratch scratch;
  write_session(scratch.log(), {record_with_every_field()});
  const Words lines = lines_of(acalog_output(scratch, {"show", "--csv"}));
  REQUIRE(lines.size() == 2);
  CHECK(lines[0] ==
        query(scratch.log(), "SELECT group_concat(name) AS names FROM pragma_table_info('events')")
            .at(0)
            .at("names"));
  CHECK(lines[1] ==
        R"csv(1,1,2023-11-14T22:13:20.000042Z,11,10,4000000000,100,0,/bin/sh,execve,exec,)csv"
        R"csv(AUD_AET_EXEC,/bin/caf\xe9,/back\\slash,deny,13,build.aca:1,)csv"
        R"csv("'); DROP TABLE records; \x2d-","[""a \""b\"""","""",""\\xff\n""]",)csv"
        R"csv("[""LANG=fr""]","{""dev"":2049,""ino"":18446744073709551615,""mode"":33261,)csv"
        R"csv(""uid"":1,""gid"":2}",build,secret:hr,credentials,more)csv");
}

TEST_CASE("each filter keeps its records") {
  const Scratch scratch;
  write_build_session(scratch.log());
  const auto kept = [&](const Words& filters) { return shown_field(scratch, "seq", filters); };
  CHECK(kept({"--denied"}) == Words{"6"});
  CHECK(kept({"--op", "exec,connect", "--op", "write"}) == Words{"2", "4", "5", "7"});
  CHECK(kept({"--path", "/project/*"}) == Words{"1", "4", "5"});
  CHECK(kept({"--path", "a.out", "--path", "[M]ake?ile"}) == Words{"1", "5"});
  CHECK(kept({"--path", "[[]::1]:*"}) == Words{"7"});
  CHECK(kept({"--exe", "curl"}) == Words{"6", "7"});
  CHECK(kept({"--tag", "secrets"}) == Words{"6"});
  CHECK(kept({"--since", "2023-11-14 22:13:23", "--until", "@1700000005"}) == Words{"4", "5"});
  CHECK(kept({"--exe", "/bin/c*", "--op", "read"}) == Words{"3", "6"});

  const Finished nothing = acalog(scratch, {"show", "--since", "1h"});
  CHECK(nothing.status == 0);
  CHECK(nothing.out.empty());
  CHECK(nothing.err == "acalog: no such records in session 1\n");
}

TEST_CASE("a time without a zone is local") {
  const Scratch scratch;
  write_build_session(scratch.log());
  const Finished shown = scratch.run(
      {program("acalog"), "-f", scratch.log(), "show", "--until", "2023-11-15 00:13:21"},
      {.environment = {"TZ=EET-2"}});
  REQUIRE(lines_of(shown.out).size() == 2);
  CHECK_THAT(shown.out, has_text("2023-11-15 00:13:20"));
}

TEST_CASE("the newest session is shown unless another is asked for") {
  const Scratch scratch;
  write_session(scratch.log(), {read_of("/old")});
  write_session(scratch.log(), {read_of("/new")});
  const std::string uuid = json_rows(acalog_output(scratch, {"sessions", "--json"}))[0].at("uuid");
  CHECK(shown_field(scratch, "path") == Words{"/new"});
  CHECK(shown_field(scratch, "path", {"--session", "1"}) == Words{"/old"});
  CHECK(shown_field(scratch, "path", {"--session", uuid}) == Words{"/old"});
  CHECK(shown_field(scratch, "path", {"--all"}) == Words{"/old", "/new"});

  const Finished unknown = acalog(scratch, {"show", "--session", "3"});
  CHECK(unknown.status == 1);
  CHECK_THAT(unknown.err, has_text("no session '3'"));
}

TEST_CASE("without -f the default log is read") {
  const Scratch scratch;
  const Launch launch{.environment = {"XDG_STATE_HOME=", "HOME=" + scratch.path()}};
  CHECK_THAT(scratch.run({program("acalog"), "show"}, launch).err, has_text("there is no log at"));
  write_build_session(scratch.make_directory(".local/state/acarun") + "/audit.db");
  CHECK_THAT(scratch.run({program("acalog"), "show"}, launch).out, has_text("/project/Makefile"));
}

TEST_CASE("colour is for terminals, and not under NO_COLOR") {
  const Scratch scratch;
  write_build_session(scratch.log());
  const Words command{program("acalog"), "show", "-f", scratch.log()};
  CHECK_THAT(scratch.run(command, {.environment = {"NO_COLOR="}, .terminal = true}).out,
             has_text("\033[31m"));
  CHECK_THAT(scratch.run(command, {.environment = {"NO_COLOR=1"}, .terminal = true}).out,
             !has_text("\033"));
}

TEST_CASE("follow prints each record once, of this run and of later ones") {
  const Scratch scratch;
  write_session(scratch.log(), {read_of("/old")});
  AuditLog log(scratch.log(), sample_session(), Commit::EachRecord);
  log.append(read_of("/first"));
  Process follower = scratch.start({program("acalog"), "show", "--follow", "-f", scratch.log()});
  CHECK_THAT(follower.await_output("/first"), !has_text("/old"));
  log.append(read_of("/second"));
  CHECK(lines_of(follower.await_output("/second\n")).size() == 2);
  write_session(scratch.log(), {read_of("/later")});
  CHECK(lines_of(follower.await_output("/later\n")).size() == 1);
}

TEST_CASE("a writer that opens and closes its own log's files loses nothing to a reader") {
  const Scratch scratch;
  AuditLog log(scratch.log(), sample_session(), Commit::EachRecord);
  log.append(read_of("/before"));
  for (const std::string& file : log.files()) {
    static_cast<void>(read_file(file));
  }
  CHECK(shown_field(scratch, "path") == Words{"/before"});
  log.append(read_of("/after"));
  CHECK(shown_field(scratch, "path") == Words{"/before", "/after"});
}

TEST_CASE("following one session ends with it") {
  const Scratch scratch;
  AuditLog log(scratch.log(), sample_session(), Commit::EachRecord);
  log.append(read_of("/kept/first"));
  Process follower = scratch.start({program("acalog"), "show", "--follow", "--json", "--session",
                                    "1", "--path", "/kept/*", "-f", scratch.log()});
  follower.await_output("/kept/first");
  log.append(read_of("/other"));
  log.append(read_of("/kept/last"));
  log.finish(0);
  const Finished followed = follower.wait();
  CHECK(followed.status == 0);
  CHECK(json_rows(followed.out).size() == 2);
}

TEST_CASE("a reader that leaves early is no error, but a full disk is") {
  const Scratch scratch;
  write_build_session(scratch.log());
  const std::string show = "acalog show -f " + scratch.log();
  const Finished left = scratch.run(shell("{ " + show + " --follow; echo $? >&2; } | head -n 1"));
  CHECK(left.err == "0\n");
  const Finished full = scratch.run(shell(show + " >/dev/full"));
  CHECK(full.status == 1);
  CHECK_THAT(full.err, has_text("No space left"));
}

TEST_CASE("long work shows its progress on a terminal only", "[host]") {
  const Scratch scratch;
  write_session(scratch.log(), std::vector<Record>(100'000, read_of("/file")));
  const Words command{program("acalog"), "show", "--denied", "--json", "-f", scratch.log()};
  const std::string shown = scratch.run(command, {.terminal = true}).out;
  CHECK_THAT(shown, has_text("\racalog: 99%"));
  CHECK(shown.ends_with(" \r"));
  CHECK(scratch.run(command).err.empty());
}

TEST_CASE("a usage error exits 2 and names the cause") {
  const Scratch scratch;
  const std::vector<std::pair<Words, std::string>> mistakes{
      {{}, "a verb is needed"},
      {{"shwo"}, "'shwo'"},
      {{"show", "--bogus"}, "--bogus"},
      {{"show", "--json", "--csv"}, "excludes"},
      {{"show", "--since", "lunch"}, "'lunch' is not a time"},
      {{"summary", "--limit", "-1"}, "--limit"},
      {{"prune", "--older-than", "30"}, "'30' is not an age"},
      {{"prune"}, "--older-than"},
      {{"diff", "1"}, "required"}};
  for (const auto& [arguments, cause] : mistakes) {
    const Finished refused = acalog(scratch, arguments);
    CHECK(refused.status == 2);
    CHECK_THAT(refused.err, has_text(cause));
  }
}

TEST_CASE("--help has examples, and --version a number") {
  const Scratch scratch;
  CHECK_THAT(acalog_output(scratch, {"--help"}), has_text("Examples:") && has_text("prune"));
  CHECK_THAT(acalog_output(scratch, {"show", "--help"}), has_text("acalog show --follow"));
  CHECK(acalog_output(scratch, {"--version"}).starts_with("acalog 0."));
}

}  // namespace
}  // namespace aca::test
