#include <linux/netlink.h>
#include <sys/ioctl.h>
#include <sys/ipc.h>
#include <sys/resource.h>

#include <csignal>

#include "aca/control/inside.h"
#include "labelled.h"
#include "support/peers.h"

namespace aca::test {
namespace {

// What a nested acarun sends for --label secret, with no exec after it.
Words asking_for_secret() {
  return call("prctl", control::kInsideCall, "hex:050000006c6162656c06000000736563726574", 19,
              "buffer:1024", 1024);
}

// Runs the calls at one label while a process waits at another. $other is its id.
std::string against(const std::string& other_label, const std::string& own_label,
                    const Words& calls, const Words& around = {}) {
  const Labelled tree;
  std::string script = "mkfifo shared/ready\nacarun --label " + other_label +
                       " -- sh -c 'trap \"\" USR1; echo >shared/ready; exec sleep 60' &\n"
                       "other=$!; read x <shared/ready\nacarun --label " +
                       own_label + " --";
  for (const std::string& part : tracee(calls)) {
    script += " \"" + part + '"';
  }
  return last_line(tree.at("public", around + shell(script + "\nkill -9 $other; wait")));
}

TEST_CASE("a signal goes only upwards") {
  for (const Words& calls : {
           call("kill", "$other", SIGUSR1),
           call("tkill", "$other", SIGUSR1),
           call("tgkill", "$other", "$other", SIGUSR1),
           call("pidfd_open", "$other", 0) + call("pidfd_send_signal", "@0", SIGUSR1, 0, 0),
           call("eventfd2", 0, 0) + call("fcntl", "@0", F_SETOWN, "$other"),
           call("eventfd2", 0, 0) + call("fcntl", "@0", F_SETOWN_EX, "words:$((other << 32 | 1))"),
           call("socket", AF_UNIX, int{SOCK_STREAM}, 0) +
               call("ioctl", "@0", FIOSETOWN, "words:$other"),
           call("prlimit64", "$other", int{RLIMIT_CORE}, "words:0,0", 0),
       }) {
    CAPTURE(calls);
    CHECK(against("internal", "secret", calls) == "EPERM");
    CHECK(against("secret", "internal", calls) == "OK");
  }
  CHECK(against("secret:hr", "secret:finance", call("kill", "$other", SIGUSR1)) == "EPERM");
}

TEST_CASE("a signal to a group, or to a process outside, counts everyone whom it reaches") {
  CHECK(against("secret", "secret", call("kill", 0, SIGCONT)) == "EPERM");
  CHECK(against("secret", "secret", call("setpgid", 0, 0) + call("kill", 0, SIGCONT)) == "OK");
  const Labelled tree;
  const Process outside = tree.start(tracee({"pause"}));
  for (const pid_t target : {outside.pid(), -outside.pid()}) {
    CHECK(tree.at("internal", tracee(call("kill", target, SIGCONT))).out == "EPERM\n");
    CHECK(tree.at("public", tracee(call("kill", target, SIGCONT))).out == "OK\n");
  }
}

TEST_CASE("a pid namespace hides no target", "[host]") {
  const Words unshare{"unshare", "--user", "--pid", "--fork"};
  SKIP_UNLESS(find_tool("unshare") && Scratch().run(unshare + Words{"true"}).status == 0,
              "no user namespaces");
  CHECK(against("internal", "secret", call("kill", "$other", SIGUSR1), unshare) == "EPERM");
  CHECK(against("secret", "internal", call("kill", "$other", SIGUSR1), unshare) == "OK");
}

TEST_CASE("a process's entries in /proc have its label, and only equals reach its memory") {
  for (const Words& calls : {
           open_call("/proc/$other/cmdline"),
           open_call("/proc/$other/task/$other/status"),
           open_call("/proc/$other/cwd/public/file"),
           call("readlinkat", AT_FDCWD, "/proc/$other/exe", "buffer:99", 99),
       }) {
    CAPTURE(calls);
    CHECK(against("secret", "internal", calls) == "EACCES");
    CHECK(against("internal", "secret", calls) == "OK");
  }
  CHECK(against("internal", "secret", open_call("/proc/$other/oom_score_adj", O_WRONLY)) ==
        "EACCES");
  CHECK(against("internal", "secret", open_call("/proc/$other/fd/1", O_WRONLY)) == "EACCES");
  for (const Words& calls : {
           call("process_vm_readv", "$other", 0, 0, 0, 0, 0),
           call("process_vm_writev", "$other", 0, 0, 0, 0, 0),
       }) {
    CHECK(against("secret", "internal", calls) == "EPERM");
    CHECK(against("internal", "secret", calls) == "EPERM");
    CHECK(against("secret", "secret", calls) == "OK");
  }
}

TEST_CASE("the network and the machine's own stores are lowest") {
  const Labelled tree;
  const Peer server(SOCK_STREAM, "127.0.0.1:0");
  const Peer receiver(SOCK_DGRAM, "127.0.0.1:0");
  for (const Words& command : {
           with_socket({"tcp", "connect", server.address()}),
           with_socket({"udp", "sendto", receiver.address()}),
           with_socket({"tcp", "bind", "127.0.0.1:0"}),
           tracee(call("socket", AF_INET, int{SOCK_STREAM}, 0) + call("listen", "@0", 1)),
           tracee(call("socket", AF_NETLINK, int{SOCK_RAW}, NETLINK_ROUTE)),
       }) {
    CAPTURE(command);
    CHECK(last_line(tree.at("public:hr", command)) == "EACCES");
    CHECK(server.arrivals() + receiver.arrivals() == 0);
    CHECK(last_line(tree.at("public", command)) == "OK");
    static_cast<void>(server.arrivals() + receiver.arrivals());
  }
  const Words ipc = tracee(call("msgctl", -1, IPC_STAT, 0) + call("shmat", -1, 0, 0));
  CHECK(tree.at("internal", ipc).out == "EACCES\nEACCES\n");
  CHECK(tree.at("public", ipc).out == "EINVAL\nEINVAL\n");
  CHECK(tree.at("internal", shell("ulimit -Hc")).out == "0\n");
}

TEST_CASE("a nested acarun raises the label and never lowers it") {
  Labelled tree;
  tree.policy += "aca('audit', 'mac_set_proc', 'log=1');";
  tree.write("hr/script", "#!/bin/sh\ncat hr/file\n", 0755);
  const auto nested = [&](const std::string& from, const std::string& to) {
    return tree.at(from, {program("acarun"), "--label", to, "--", "hr/script"});
  };
  CHECK(nested("internal", "secret:hr").out == "hr\n");
  const Finished sideways = nested("secret:finance", "secret:hr");
  CHECK(sideways.status == 125);
  CHECK_THAT(sideways.err, has_text("--label: a label can only be raised"));
  const auto events = tree.events("event = 'AUD_AET_MAC_SET_PROC' AND detail = 'label=secret:hr'");
  REQUIRE(events.size() == 2);
  CHECK(events[0].at("label") + ' ' + events[0].at("verdict") == "internal allow");
  CHECK(events[1].at("label") + ' ' + events[1].at("verdict") == "secret:finance deny");

  CHECK(nested("secret:hr", "secret:hr").out == "hr\n");
  CHECK(nested("secret:hr", "public").status == 125);
  CHECK_THAT(nested("public", "cosmic").err, has_text("unknown level 'cosmic'"));
  CHECK_THAT(nested("public", "any").err, has_text("'any' is no level"));
  CHECK(tree.at("public", shell("acarun --label secret:hr -- true; cat hr/file")).out.empty());
}

TEST_CASE("--label needs levels") {
  const Labelled tree;
  const Words raising{program("acarun"), "--label", "secret", "--", "true"};
  const std::string other = "aca('file', 'unmatched', 'all');";
  CHECK_THAT(tree.run(raising).err, has_text("needs a policy with levels"));
  CHECK_THAT(tree.acarun(other, raising).err, has_text("policy has no levels"));
  CHECK_THAT(tree.acarun(other, {"true"}, {"--label", "secret"}).err, has_text("with levels"));
  CHECK(tree.at("cosmic", {"true"}).status == 125);
}

TEST_CASE("a raise is refused while a descriptor leads down") {
  const Labelled tree;
  const std::string reading = "acarun --label secret:hr -- cat hr/file";
  for (const std::string way : {" >public/out", " 7>>public/file", " | cat >public/out"}) {
    CAPTURE(way);
    CHECK_THAT(tree.at("public", shell(reading + way)).err, has_text("would be a way down"));
    CHECK(tree.read("public/out").empty());
  }
  CHECK(tree.at("public", shell(reading + " >hr/out 2>/dev/null <public/file")).status == 0);
  CHECK(tree.read("hr/out") == "hr\n");
  CHECK(tree.at("public", shell("echo up | " + reading + " -")).out == "hr\nup\n");
  const std::string reopening = "acarun --label secret -- sh -c 'echo down >/dev/stdin'";
  CHECK_THAT(tree.at("public", shell("echo | " + reopening)).err, has_text("no write down"));
}

TEST_CASE("a raise takes effect only at an exec, which is judged again") {
  const Labelled tree;
  tree.store("shared/file", "1;secret");
  CHECK(tree.at("public", tracee(asking_for_secret() + open_call("shared/file"))).out ==
        "OK\nEACCES\n");
  const Words running =
      call("execve", program("tracee"), "words:text:t,text:cat,text:shared/file,0", 0);
  const auto holding = [&](int flags) {
    return tree.at("public", tracee(Words{"in-thread"} + asking_for_secret() +
                                    open_call("public/file", flags) + running));
  };
  const Finished killed = holding(O_WRONLY);
  CHECK(killed.signal == SIGKILL);
  CHECK_THAT(killed.out, !has_text("shared"));
  CHECK_THAT(holding(O_WRONLY | O_CLOEXEC).out, has_text("shared"));
}

}  // namespace
}  // namespace aca::test
