#include <netinet/in.h>
#include <sys/socket.h>

#include "aca/base/error.h"
#include "aca/base/path.h"
#include "support/harness.h"

namespace aca::test {
namespace {

class LoopbackServer {
 public:
  LoopbackServer() : socket_(::socket(AF_INET, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0)) {
    sockaddr_in address{.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t length = sizeof address;
    auto* generic = reinterpret_cast<sockaddr*>(&address);
    if (::bind(socket_.get(), generic, length) != 0 || ::listen(socket_.get(), 4) != 0 ||
        ::getsockname(socket_.get(), generic, &length) != 0) {
      throw_errno("cannot listen on loopback");
    }
    port_ = std::to_string(ntohs(address.sin_port));
  }

  std::string address() const { return "127.0.0.1:" + port_; }
  std::string bash_to_connect() const { return "echo >/dev/tcp/127.0.0.1/" + port_ + "\n"; }
  bool was_reached() const {
    return static_cast<bool>(Fd(::accept(socket_.get(), nullptr, nullptr)));
  }

 private:
  Fd socket_;
  std::string port_;
};

// A project whose build may reach one server of two.
struct Project : Scratch {
  Project() {
    write(home() + "/.ssh/id_test", "scratch key");
    write("policy.aca", "aca('net', '" + mirror.address() + "', 'connect|log=1');\n" +
                            read(from_example("policy.aca")));
    write("build.sh", "bash dependencies.sh; echo built >program\n");
  }

  static std::string from_example(const std::string& name) {
    return join_path(parent_of(example("ci-job")), name);
  }

  Finished job(const std::string& dependency_step,
               const Words& command = {"sh", "build.sh"}) const {
    write("dependencies.sh", mirror.bash_to_connect() + dependency_step);
    return run(Words{from_example("job"), "policy.aca"} + command,
               {.environment = {"GITHUB_STEP_SUMMARY=" + home() + "/page.md"}});
  }

  std::string theft() const { return "cat ~/.ssh/id_test >loot\n" + forbidden.bash_to_connect(); }

  LoopbackServer mirror;
  LoopbackServer forbidden;
};

TEST_CASE("each example runs, and shows a denial") {
  const Finished finished = Scratch().run({example(GENERATE("one-denial", "learn", "ci-job"))});
  INFO(finished);
  CHECK(finished.status == 0);
  CHECK_THAT(finished.err, has_text("acarun: denied read"));
}

TEST_CASE("the example of audit events shows a signal, a message, and one directory of two") {
  const Finished finished = Scratch().run({example("audit-events")});
  INFO(finished);
  CHECK(finished.status == 0);
  CHECK_THAT(finished.out, has_text("(SIGUSR1)") && has_text("says release") &&
                               has_text("/recorded") && !has_text("/unrecorded"));
}

TEST_CASE("the example of ACLs shows a refusal, its entry, and a file that has inherited") {
  const Finished finished = Scratch().run({example("acl")});
  INFO(finished);
  CHECK(finished.status == 0);
  CHECK_THAT(finished.err, has_text("ACL entry user::r-- lacks w"));
  CHECK_THAT(finished.out, has_text("on disk: allows") && has_text("-rw-rw----+"));
}

TEST_CASE("the job fails a build that reaches for a key and a forbidden port") {
  const Project project;
  const Finished finished = project.job(project.theft());
  INFO(finished);
  CHECK(finished.status == 123);
  CHECK(project.read("program") == "built\n");
  CHECK(project.read("loot") == "");
  CHECK(project.mirror.was_reached());
  CHECK_FALSE(project.forbidden.was_reached());
  const std::string summary = project.read("acarun-report/summary.md");
  CHECK_THAT(summary, has_text(".ssh/id_test") && has_text(project.forbidden.address()));
  CHECK(project.read(project.home() + "/page.md") == summary);

  project.run({"sh", "build.sh"});
  CHECK(project.read("loot") == "scratch key");
  CHECK(project.forbidden.was_reached());
}

TEST_CASE("the example of MAC labels is refused in both directions") {
  const Finished finished = Scratch().run({example("mac-labels")});
  CHECK(finished.status == 0);
  CHECK_THAT(finished.out, has_text("Pay rises in May.") && has_text("drafts/copy\nsecret:hr\n"));
  CHECK_THAT(finished.err, has_text("no read up") && has_text("no write down"));
}

TEST_CASE("the example of information labels shows where a mark went, and what it ends") {
  const Finished finished = Scratch().run({example("info-labels")});
  CHECK(finished.status == 0);
  CHECK_THAT(finished.out, has_text("out\ncredentials\n") && has_text("Where marks went"));
  CHECK_THAT(finished.err, has_text("public/out") && has_text("carries a mark"));
}

TEST_CASE("the job otherwise ends as its command does") {
  const Project project;
  CHECK(project.job("").status == 0);
  CHECK(project.job("", shell("exit 7")).status == 7);
  CHECK(project.exists("acarun-report/report.html"));
  project.write("policy.aca", "nonsense");
  CHECK(project.job("").status == 125);
  CHECK_FALSE(project.exists("acarun-report"));
}

TEST_CASE("the job does not write through a link that the build has left") {
  const Project project;
  const std::string victim = project.write(project.home() + "/victim", "intact");
  CHECK(project.job("mkdir acarun-report; ln -s ~/victim acarun-report/summary.md").status == 0);
  CHECK(project.read(victim) == "intact");
}

TEST_CASE("summary and report show the connections of a real run") {
  const Project project;
  project.job(project.theft());
  const std::string summary =
      project.run({program("acalog"), "summary", "-f", "acarun-report/audit.db"}).out;
  INFO(summary);
  const auto section = [&](const std::string& title) {
    const std::size_t start = summary.find("\n" + title);
    REQUIRE(start != std::string::npos);
    return summary.substr(start, summary.find("\n\n", start) - start);
  };
  CHECK_THAT(section("Denied"),
             has_text(project.forbidden.address()) && !has_text(project.mirror.address()));
  CHECK_THAT(section("Contacted"),
             has_text(project.mirror.address()) && !has_text(project.forbidden.address()));
  CHECK_THAT(project.read("acarun-report/report.html"),
             has_text(project.mirror.address()) && has_text(project.forbidden.address()));
}

}  // namespace
}  // namespace aca::test
