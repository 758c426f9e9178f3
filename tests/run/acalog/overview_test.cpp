#include "logs.h"

namespace aca::test {
namespace {

TEST_CASE("sessions tells finished, unfinished and running apart") {
  const Scratch scratch;
  write_build_session(scratch.log());
  {
    const AuditLog abandoned(scratch.log(), sample_session(), Commit::InBatches);
  }
  const AuditLog running(scratch.log(), sample_session(), Commit::InBatches);

  const Words lines = lines_of(squeezed(acalog_output(scratch, {"sessions"})));
  REQUIRE(lines.size() == 4);
  CHECK(lines[1].ends_with(" exit 2 7 1 build.aca make all"));
  CHECK_THAT(lines[2], has_text(" unfinished 0 0 "));
  CHECK_THAT(lines[3], has_text(" running 0 0 "));

  const auto rows = json_rows(acalog_output(scratch, {"sessions", "--json"}));
  CHECK(rows.at(0).at("exit_status") == "2");
  CHECK(rows.at(0).at("command") == R"(["make","all"])");
  CHECK_THAT(rows.at(0).at("policies"), has_text(R"("content":"aca(\"file\")"));
  CHECK(rows.at(1).at("state") == "unfinished");
  CHECK(rows.at(1).at("ended").empty());

  CHECK_THAT(acalog_output(scratch, {"sessions", "--session", "1"}),
             has_text(R"(1  aca("file", "unmatched", "all|log=3");)"));
}

TEST_CASE("summary says what was denied, run, written and contacted") {
  const Scratch scratch;
  write_build_session(scratch.log());
  const std::string summary = acalog_output(scratch, {"summary"});
  CHECK(summary.starts_with("Session 1: make all\n"));
  CHECK(summary.substr(summary.find("exit")) == R"(exit 2; 7 records, 1 denied

Denied
  COUNT  OP    OBJECT         PROGRAM    RULE         TAG
      1  read  /home/.ssh/id  /bin/curl  build.aca:1  secrets

Run
  COUNT  PROGRAM
      1  /bin/cc
      1  /bin/curl
      1  /bin/make

Written
  COUNT  PATH            OP
      1  /project/a.out  rename to
      1  /project/a.tmp  rename from
      1  /project/a.tmp  write

Contacted
  COUNT  ADDRESS   OP       PROGRAM
      1  [::1]:80  connect  /bin/curl

Where marks went
  COUNT  MARK  OBJECT
      1  key   /project/a.tmp

Calls
  COUNT  CALL     VERDICT
      2  openat   allow
      1  connect  allow
      1  execve   allow
      1  openat   absent
      1  openat   deny
      1  rename   allow

Tags
  COUNT  TAG      VERDICT
      1  secrets  deny
)");
}

TEST_CASE("summary adds sessions up, in Markdown too, and says what it leaves out") {
  const Scratch scratch;
  write_build_session(scratch.log());
  write_build_session(scratch.log());
  const std::string text = acalog_output(scratch, {"summary", "--all", "--markdown", "--limit=1"});
  CHECK(text.starts_with("## 2 sessions\n\n14 records, 2 denied\n"));
  CHECK_THAT(text, has_text("### Run\n\n| count | program |\n|--:|---|\n| 2 | `/bin/cc` |\n\n"
                            "... and 2 more\n"));
}

TEST_CASE("summary admits when there are more names than it can count", "[host]") {
  const Scratch scratch;
  std::vector<Record> writes(4000, {.op = "write", .path = std::string(4000, 'x')});
  for (int number = 0; Record& record : writes) {
    record.path += std::to_string(++number);
  }
  write_session(scratch.log(), writes);
  CHECK_THAT(acalog_output(scratch, {"summary", "--limit=1"}), has_text("too many to count"));
}

TEST_CASE("tree draws the processes, and is not fooled by a reused pid") {
  const Scratch scratch;
  write_build_session(scratch.log());
  CHECK(acalog_output(scratch, {"tree"}) == R"(10 /bin/make  [exit 2, 9.0 s]
├─ 11 cc 'my file.c'  [exit 0, 4.0 s]
│  └─ 12 /bin/cc (fork)  [SIGKILL, 1.0 s]
└─ 11 /bin/curl  [exit 7, 3.0 s]  1 denied
)");
}

TEST_CASE("history lists what shells started, and not what those programs did") {
  const Scratch scratch;
  {
    using Kind = ProcessStep::Kind;
    AuditLog log(scratch.log(), sample_session(), Commit::InBatches);
    Timestamp time = kSampleTime;
    const auto next = [&] { return time += std::chrono::seconds(1); };
    const auto start = [&](pid_t pid, pid_t parent, const Words& argv, const char* cwd) {
      log.append(ProcessStep{Kind::Fork, next(), pid, parent});
      log.append(ProcessStep{Kind::Exec, time, pid, parent, "/bin/" + argv[0], argv, cwd});
    };
    start(1, 0, {"bash"}, "/project");
    start(2, 1, {"sh", "-c", "cc"}, "/project");
    start(3, 2, {"cc"}, "/project");
    log.append(Record{.time = next(), .pid = 3, .call = "chdir", .op = "read", .path = "/obj"});
    log.append(ProcessStep{.kind = Kind::Exit, .time = next(), .pid = 2, .wait_status = 1 << 8});
    log.append(Record{.time = next(), .pid = 1, .call = "chdir", .op = "read", .path = "/etc"});
    log.append(ProcessStep{Kind::Fork, next(), 4, 1});
    log.append(
        Record{.time = time, .pid = 4, .op = "exec", .path = "/bin/su", .verdict = Outcome::Deny});
    start(5, 1, {"zsh", "-i"}, "/etc");
    start(6, 5, {"grep", "it's"}, "/etc");
  }
  CHECK(acalog_output(scratch, {"history"}) == R"(TIME                 STATUS  DIRECTORY  COMMAND
2023-11-14 22:13:22  exit 1  /project   sh -c cc
2023-11-14 22:13:26  exit 0  /project   cd /etc
2023-11-14 22:13:27  denied  /etc       /bin/su
2023-11-14 22:13:28  -       /etc       zsh -i
2023-11-14 22:13:29  -       /etc       grep $'it\'s'
)");
}

TEST_CASE("history says how to get what was not recorded") {
  const Scratch scratch;
  write_build_session(scratch.log());
  const Finished history = acalog(scratch, {"history"});
  CHECK_THAT(history.out, has_text("/bin/curl"));
  CHECK_THAT(history.err, has_text("enablesessionhistory"));
}

TEST_CASE("diff lists what only one of two sessions touched") {
  const Scratch scratch;
  Record denied = read_of("/key");
  denied.verdict = Outcome::Deny;
  Record absent = read_of("/missing");
  absent.verdict = Outcome::Absent;
  write_session(scratch.log(), {read_of("/both"), read_of("/key"), read_of("/proc/1/task/1/stat")});
  write_session(scratch.log(), {read_of("/both"),
                                denied,
                                denied,
                                absent,
                                read_of("/tmp/x"),
                                read_of("/proc/22/task/23/stat"),
                                {.op = "write", .path = "/both"}});
  CHECK(acalog_output(scratch, {"diff", "--ignore", "/tmp/*", "1", "2"}) ==
        R"(Only in session 2 (make all):
+ write    /both
+ read     /key  (denied)

Only in session 1 (make all):
- read     /key
)");
  CHECK_THAT(acalog_output(scratch, {"diff", "2", "2"}), !has_text("/"));
}

TEST_CASE("report does not write over a log") {
  const Scratch scratch;
  write_build_session(scratch.log());
  const Finished refused = acalog(scratch, {"report", "-o", scratch.log()});
  CHECK(refused.status == 1);
  CHECK(scratch.events().size() == 7);

  scratch.write("page.html", std::string(100'000, 'x'));
  acalog_output(scratch, {"report", "-o", "page.html"});
  CHECK(scratch.read("page.html") == acalog_output(scratch, {"report", "-o", "-"}));
}

}  // namespace
}  // namespace aca::test
