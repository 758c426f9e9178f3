#include <poll.h>
#include <sys/resource.h>
#include <sys/wait.h>

#include <csignal>
#include <functional>
#include <thread>

#include "samples.h"
#include "support/harness.h"

namespace aca::test {
namespace {

// Runs `work` in a new process, which succeeds if that returns true.
pid_t fork_writer(const std::function<bool()>& work) {
  const pid_t child = ::fork();
  if (child == 0) {
    try {
      ::_exit(work() ? 0 : 1);
    } catch (...) {
      ::_exit(2);
    }
  }
  return child;
}

int wait_status_of(pid_t child) {
  int status = -1;
  ::waitpid(child, &status, 0);
  return status;
}

std::string single_value(const Scratch& scratch, const std::string& sql) {
  return query(scratch.log(), sql).at(0).begin()->second;
}

void append_reads(AuditLog& log, int count) {
  for (int number = 0; number < count; ++number) {
    log.append(read_of("/file/" + std::to_string(number)));
  }
}

TEST_CASE("eight runs that create and write one log at once lose nothing") {
  const Scratch scratch;
  const int count = scaled(4000);
  std::vector<pid_t> writers(8);
  for (pid_t& writer : writers) {
    writer = fork_writer([&] {
      AuditLog log(scratch.log(), sample_session(), Commit::InBatches);
      append_reads(log, count);
      log.finish(0);
      return !log.failure();
    });
  }
  for (const pid_t writer : writers) {
    CHECK(wait_status_of(writer) == 0);
  }
  CHECK(single_value(scratch, "SELECT count(*) FROM events WHERE path = '/file/' || (seq - 1)") ==
        std::to_string(8 * count));
}

TEST_CASE("several threads may append at once") {
  const Scratch scratch;
  const Commit commit = GENERATE(Commit::InBatches, Commit::EachRecord);
  const int count = scaled(commit == Commit::InBatches ? 8000 : 100);
  {
    AuditLog log(scratch.log(), sample_session(), commit);
    const std::jthread other([&] { append_reads(log, count); });
    append_reads(log, count);
  }
  CHECK(single_value(scratch, "SELECT count(*) FROM events") == std::to_string(2 * count));
}

TEST_CASE("a lone record is committed without waiting for another") {
  const Scratch scratch;
  AuditLog log(scratch.log(), sample_session(), Commit::InBatches);
  log.append(read_of("/lone"));
  CHECK(eventually([&] { return scratch.events().size() == 1; }));
}

TEST_CASE("SIGKILL loses no record that was committed by itself") {
  const Scratch scratch;
  const pid_t writer = fork_writer([&] {
    AuditLog log(scratch.log(), sample_session(), Commit::EachRecord);
    append_reads(log, 50);
    return ::raise(SIGKILL) == 0;
  });
  REQUIRE(wait_status_of(writer) == SIGKILL);

  SECTION("the log is intact") {
    CHECK(scratch.events().size() == 50);
    CHECK(single_value(scratch, "PRAGMA integrity_check") == "ok");
  }
  SECTION("a new log in its place inherits nothing") {
    REQUIRE(::unlink(scratch.log().c_str()) == 0);
    AuditLog(scratch.log(), sample_session(), Commit::InBatches).finish(0);
    CHECK(scratch.events().empty());
  }
}

TEST_CASE("a log that cannot grow reports it, and no longer holds anyone up") {
  const Scratch scratch;
  const Commit commit = GENERATE(Commit::InBatches, Commit::EachRecord);
  const pid_t writer = fork_writer([&] {
    const rlimit limit{200'000, 200'000};
    ::setrlimit(RLIMIT_FSIZE, &limit);
    AuditLog log(scratch.log(), sample_session(), commit);
    pollfd alarm{.fd = log.failure_descriptor(), .events = POLLIN};
    const bool quiet_at_first = ::poll(&alarm, 1, 0) == 0 && !log.failure();
    append_reads(log, 20'000);
    log.finish(0);
    return quiet_at_first && ::poll(&alarm, 1, 0) == 1 &&
           log.failure().value().starts_with(scratch.log() + ": ");
  });
  CHECK(wait_status_of(writer) == 0);
  CHECK(single_value(scratch, "PRAGMA integrity_check") == "ok");
}

TEST_CASE("the writer's thread takes no signal") {
  const Scratch scratch;
  const pid_t writer = fork_writer([&] {
    const AuditLog log(scratch.log(), sample_session(), Commit::InBatches);
    sigset_t signals;
    ::sigemptyset(&signals);
    ::sigaddset(&signals, SIGUSR1);
    ::pthread_sigmask(SIG_BLOCK, &signals, nullptr);
    ::kill(::getpid(), SIGUSR1);
    return ::sigwaitinfo(&signals, nullptr) == SIGUSR1;
  });
  CHECK(wait_status_of(writer) == 0);
}

}  // namespace
}  // namespace aca::test
