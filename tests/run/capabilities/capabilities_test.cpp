#include <linux/capability.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <csignal>

#include <fmt/core.h>

#include "aca/base/files.h"
#include "support/harness.h"

namespace aca::test {
namespace {

constexpr std::uint64_t kChown = 1U << CAP_CHOWN;
constexpr std::uint64_t kKill = 1U << CAP_KILL;
constexpr std::uint64_t kLowPorts = 1U << CAP_NET_BIND_SERVICE;
// With no account, so that nobody else on the machine can use the tests' setuid program.
constexpr uid_t kStranger = 54321;

std::string field(const std::string& status, const std::string& name) {
  const std::size_t label = status.find("\n" + name + ":\t");
  REQUIRE(label != std::string::npos);
  const std::size_t start = label + name.size() + 3;
  return status.substr(start, status.find('\n', start) - start);
}

std::uint64_t set_of(const std::string& status, const std::string& name) {
  return std::stoull(field(status, "Cap" + name), nullptr, 16);
}

bool holds(int capability) {
  return (set_of(*read_file("/proc/self/status"), "Eff") >> capability & 1) != 0;
}

std::string cap_rule(const std::string& spec, const std::string& text) {
  return fmt::format(R"(aca("cap", "{}", "{}");)", spec, text);
}

// Copies of the tracee that any user can reach.
struct Programs {
  Programs() {
    scratch.write("file", "");
    scratch.write("private", "secret\n", 0);
  }

  std::string copy(const std::string& name) const {
    return scratch.copy(program("tracee-static"), name);
  }
  std::string setuid_root() const {
    const std::string path = copy("setuid");
    REQUIRE(::chown(path.c_str(), 0, kStranger) == 0);
    REQUIRE(::chmod(path.c_str(), 04750) == 0);
    return path;
  }
  bool can_gain_ids() const {
    struct statvfs volume{};
    return holds(CAP_SYS_ADMIN) && holds(CAP_SYS_PTRACE) &&
           ::statvfs(plain.c_str(), &volume) == 0 && (volume.f_flag & ST_NOSUID) == 0;
  }
  Finished run(const Words& options, const Words& command, const Words& front = {}) const {
    return scratch.run(front + Words{program("acarun")} + options + Words{"--"} + command);
  }
  std::string status(const Words& options, const Words& command, const Words& front = {}) const {
    return run(options, command + Words{"cat", "/proc/self/status"}, front).out;
  }

  Scratch scratch;
  std::string plain = copy("plain");
};

// Each takes one capability: chown, dac_override and setuid.
Words privileged_acts() {
  return call("fchownat", AT_FDCWD, "file", 0, kStranger + 1, 0) +
         call("openat", AT_FDCWD, "private", O_RDWR) + call("setuid", kStranger + 1);
}

Words on_host_or_in_container() {
  return GENERATE(false, true) ? tracee({"in-container"}) : Words();
}

TEST_CASE("--caps leaves root one capability, through further execs and setuid programs",
          "[root]") {
  const Programs programs;
  const Words front = on_host_or_in_container();
  const Words only_chown{"--caps", "cap_chown=ep"};
  for (const Words& way : {Words{programs.plain}, Words{programs.plain, "exec", programs.plain},
                           Words{programs.plain, "in-fork", "exec", programs.setuid_root()}}) {
    CAPTURE(way);
    const std::string status = programs.status(only_chown, way, front);
    CHECK(set_of(status, "Eff") == kChown);
    CHECK(set_of(status, "Prm") == kChown);
    CHECK(set_of(status, "Bnd") == kChown);
    CHECK((set_of(status, "Inh") | set_of(status, "Amb")) == 0);
    CHECK(programs.run(only_chown, way + privileged_acts(), front).out == "OK\nEACCES\nEPERM\n");
  }
  CHECK(programs
            .run({"--caps", "cap_chown,cap_dac_override,cap_setuid=ep"},
                 Words{programs.plain} + privileged_acts(), front)
            .out == "OK\nOK\nOK\n");
}

TEST_CASE("--user nobody binds a low port with cap_net_bind_service", "[root]") {
  const Programs programs;
  const Words front = on_host_or_in_container();
  const Words as_nobody{"--user", "nobody", "-r", R"(aca("net", "127.0.0.0/8", "bind");)"};
  const Words bind{programs.plain, "exec", programs.plain, "socket", "tcp", "bind", "127.0.77.1:7"};
  for (const std::string text : {"cap_net_bind_service=eip", "cap_net_bind_service=ep"}) {
    const Words options = as_nobody + Words{"--caps", text};
    const std::string status = programs.status(options, {programs.plain}, front);
    CHECK(field(status, "Uid") == "65534\t65534\t65534\t65534");
    CHECK(set_of(status, "Eff") == kLowPorts);
    CHECK(set_of(status, "Bnd") == kLowPorts);
    CHECK(programs.run(options, bind, front).out == "OK\n");
  }
  CHECK(set_of(programs.status(as_nobody, {programs.plain}, front), "Prm") == 0);
  // Some containers open all ports to everyone.
  const bool is_reserved =
      std::stoi(*read_file("/proc/sys/net/ipv4/ip_unprivileged_port_start")) > 7;
  CHECK(programs.run(as_nobody, bind, front).out == (is_reserved ? "EACCES\n" : "OK\n"));
}

TEST_CASE("under --user, rules hold and are recorded in a log of root's", "[root]") {
  const Programs programs;
  const Scratch& scratch = programs.scratch;
  scratch.write("open", "text\n");
  const std::string policy = R"(if (user == "nobody") {)" + all_but("file", "!all|log=1") + "}";
  const Words reads{programs.plain, "in-thread"};
  const Words front = on_host_or_in_container();
  const auto read = [&](const std::string& name) {
    return scratch
        .run(front + scratch.confined(policy, reads + Words{"cat", name}, {"--user", "nobody"}))
        .out;
  };
  CHECK(read("open") == "text\n");
  CHECK(read("private") == "EACCES\n");
  CHECK(read("file") == "EACCES\n");
  const auto denials = scratch.events("verdict = 'deny'");
  REQUIRE(denials.size() == 1);
  CHECK(denials[0].at("uid") == "65534");
}

TEST_CASE("--user sets the groups, HOME, USER and LOGNAME", "[root]") {
  const Programs programs;
  const Words options{"--user", word(kStranger), "--caps", "="};
  const std::string status = programs.status(options, {programs.plain});
  CHECK(field(status, "Gid") == "54321\t54321\t54321\t54321");
  CHECK(field(status, "Groups").find_first_not_of(' ') == std::string::npos);
  CHECK(programs.run(options, shell("echo $HOME $USER $LOGNAME")).out == "/ 54321 54321\n");
}

TEST_CASE("a cap rule holds for its program and all beneath it, but not for the parent", "[root]") {
  const Programs programs;
  const Words front = on_host_or_in_container();
  const std::string limited = programs.copy("limited");
  const Words rule{"-r", cap_rule(limited, "cap_chown,cap_kill=ep")};
  for (const Words& way : {Words{limited}, Words{programs.plain, "in-vfork", "exec", limited},
                           Words{limited, "exec", programs.setuid_root()}}) {
    CAPTURE(way);
    const std::string status = programs.status(rule, way, front);
    CHECK(set_of(status, "Eff") == (kChown | kKill));
    CHECK(set_of(status, "Prm") == (kChown | kKill));
    CHECK(set_of(status, "Bnd") == (kChown | kKill));
    CHECK(programs.run(rule, way + privileged_acts(), front).out == "OK\nEACCES\nEPERM\n");
  }
  const Words parent = shell("./limited cat private; read -r line <private; echo $line");
  CHECK(programs.run(rule, parent, front).out == "EACCES\nsecret\n");
}

TEST_CASE("a cap rule lowers the ambient set, and never raises", "[root]") {
  const Programs programs;
  const std::string status =
      programs.status({"--user", "nobody", "--caps", "cap_chown,cap_kill=eip", "-r",
                       cap_rule("unmatched", "cap_kill,cap_setuid=eip")},
                      {programs.plain, "exec", programs.plain});
  for (const std::string name : {"Eff", "Prm", "Inh", "Amb"}) {
    CHECK(set_of(status, name) == kKill);
  }
}

TEST_CASE("a script is held to its own cap rule and to its interpreter's", "[root]") {
  const Programs programs;
  const std::string runner =
      programs.scratch.write("runner", "#!/bin/sh\nexec ./plain \"$@\"\n", 0755);
  const Words rules{"-r", cap_rule(runner, "cap_chown,cap_kill=ep") +
                              cap_rule("/bin/sh", "cap_kill,cap_setuid=ep")};
  CHECK(set_of(programs.status(rules, {runner}), "Prm") == kKill);
}

TEST_CASE("running a program through the loader does not get round its cap rule", "[root]") {
  const Programs programs;
  const Words command{system_loader(), program("tracee"), "echo", "ran"};
  const Finished run = programs.run({"-r", cap_rule(program("tracee"), "=")}, command);
  CHECK(run.status == 126);
  CHECK(run.out.empty());
  CHECK(programs.run({"-r", cap_rule("unmatched", "=")}, command).out == "ran\n");
}

TEST_CASE("a program whose own filter fakes the lowering is killed", "[root]") {
  const Programs programs;
  const std::string limited = programs.copy("limited");
  const Words command{programs.plain, "failing", "capset", "0", "--", limited, "echo", "ran"};
  const Finished run = programs.run({"-r", cap_rule(limited, "=")}, command);
  CHECK(run.signal == SIGKILL);
  CHECK(run.out.empty());
  CHECK(run.err.find("give up its capabilities") != std::string::npos);
  CHECK(programs.run({"-r", cap_rule("/nothing", "=")}, command).out == "ran\n");
}

TEST_CASE("as full root, a setuid program gains its ids, within the cap rules before it",
          "[root]") {
  const Programs programs;
  SKIP_UNLESS(programs.can_gain_ids(),
              "setuid needs CAP_SYS_ADMIN, CAP_SYS_PTRACE and a mount that allows it");
  const Words way{programs.plain, "exec", programs.setuid_root()};
  const Words user{"--user", word(kStranger), "-r"};
  const std::string all = R"(aca("file", "unmatched", "all");)";
  CHECK(field(programs.status(user + Words{all}, way), "Uid") == "54321\t0\t0\t0");
  CHECK(programs.run(user + Words{all}, way + Words{"cat", "private"}).out == "secret\n");

  const Words limited = user + Words{cap_rule(programs.plain, "cap_chown=ep")};
  const std::string status = programs.status(limited, way);
  CHECK(field(status, "Uid") == "54321\t0\t0\t0");
  CHECK(set_of(status, "Prm") == kChown);
  CHECK(set_of(status, "Bnd") == kChown);
  CHECK(programs.run(limited, way + Words{"cat", "private"}).out == "EACCES\n");
}

TEST_CASE("an ordinary user is told why a setuid program gains nothing", "[user]") {
  const Programs programs;
  const std::string path = programs.scratch.copy(programs.plain, "setuid", 04700);
  const Finished run = programs.run({"--caps", "="}, {path, "echo", "ran"});
  CHECK(run.out == "ran\n");
  CHECK(run.err.find("runs without its setuid") != std::string::npos);
}

TEST_CASE("the ci policy's cap rule works for whoever runs it") {
  const Programs programs;
  const std::string status = programs.status({"-p", "ci"}, {programs.plain, "exec", programs.plain},
                                             on_host_or_in_container());
  constexpr std::uint64_t kGranted = 0x4fb;
  CHECK(set_of(status, "Prm") == (::geteuid() == 0 ? kGranted : 0));
}

TEST_CASE("asking for what acarun cannot give is an error, and the command does not run") {
  const Programs programs;
  const auto fails_with = [&](const Words& options, const std::string& text) {
    const Finished run =
        programs.run(options, {programs.plain, "echo", "ran"}, tracee({"in-container"}));
    CAPTURE(run);
    CHECK(run.status == 125);
    CHECK(run.out.empty());
    CHECK(run.err.find(text) != std::string::npos);
  };
  fails_with({"--caps", "cap_sys_time=ep"}, "--caps: acarun does not hold cap_sys_time");
  fails_with({"--caps", "cap_chwon=ep"}, "--caps: unknown capability 'cap_chwon'");
  fails_with({"--caps", "cap_chown=e"}, "unless permitted");
  fails_with({"-r", cap_rule("/bin/*", "cap_chwon=ep")}, "--rule:1:");
  fails_with({"--caps", "=", "--user", "no such user"}, "--user: there is no user");
  fails_with({"--caps", "=", "--user", "4294967295"}, "--user: there is no user");
  if (::geteuid() != 0) {
    fails_with({"--caps", "=", "--user", "0"}, "--user: only root");
  }
}

TEST_CASE("the capabilities example runs", "[host]") {
  const Finished run = Scratch().run({example("capabilities")});
  CHECK(field(run.out, "CapEff") == field(*read_file("/proc/self/status"), "CapEff"));
  CHECK(run.out.ends_with("CapEff:\t0000000000000000\n"));
  CHECK(run.status == 0);
}

}  // namespace
}  // namespace aca::test
