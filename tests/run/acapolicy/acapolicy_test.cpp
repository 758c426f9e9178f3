#include "support/harness.h"

namespace aca::test {
namespace {

Finished acapolicy(const Scratch& scratch, const Words& arguments, const Launch& launch = {}) {
  return scratch.run(Words{program("acapolicy")} + arguments, launch);
}

// The output, once the status is seen to agree with its first line.
std::string explain(const Scratch& scratch, const std::string& policy, const Words& act) {
  const Finished finished =
      acapolicy(scratch, Words{"explain", "-p", scratch.policy_file(policy)} + act);
  CAPTURE(finished);
  CHECK(finished.out.starts_with(finished.status == 0 ? "allow\n" : "deny\n"));
  return finished.out;
}

TEST_CASE("check reports every file, and fails on errors") {
  const Scratch scratch;
  scratch.write("bad.aca", "\naca(\"file\", \"/\", \"raed\");\n");
  scratch.write("odd.aca", "aca('file', dir + '/', 'all');");
  const Finished mixed = acapolicy(scratch, {"check", "-D", "dir=/d", "bad.aca", "odd.aca", "ci"});
  CHECK(mixed.status == 1);
  CHECK(mixed.out == "odd.aca: 1 warning\nci: ok\n");
  CHECK(
      mixed.err.starts_with("bad.aca:2:19: unknown permission 'raed'; did you mean 'read'?\n"
                            "    aca(\"file\", \"/\", \"raed\");\n"));
  CHECK_THAT(mixed.err, has_text("\nodd.aca:1:1: warning: no 'unmatched'"));
  CHECK(acapolicy(scratch, {"check", "-Ddir=/d", "odd.aca"}).status == 0);
  CHECK(acapolicy(scratch, {"check", "--strict", "-Ddir=/d", "odd.aca"}).status == 1);
  CHECK_THAT(acapolicy(scratch, {"check", "gone.aca"}).err,
             has_text("acapolicy: cannot read the policy 'gone.aca'"));
  scratch.write("plain", "");
  CHECK_THAT(acapolicy(scratch, {"check", "plain"}).err, has_text("write ./plain"));
}

TEST_CASE("explain resolves the name and gives each layer's rule") {
  const Scratch scratch;
  scratch.write("sub/.env", "");
  scratch.symlink("sub/../sub/.env", "alias");
  const Finished denied = acapolicy(
      scratch, {"explain", "-p", "workspace", "-p", "secrets", "-p", "loopback", "read", "alias"});
  CHECK(denied.status == 1);
  CHECK(denied.out.starts_with("deny\n" + scratch.path("alias") + " -> " +
                               scratch.path("sub/.env") + "\n"));
  CHECK_THAT(denied.out, has_text("workspace: allows read") && has_text("secrets: denies read") &&
                             has_text("aca(\"file\", \"*/.env\",") &&
                             has_text("loopback: has no rule"));
  CHECK(acapolicy(scratch, {"explain", "-p", "secrets", "unlink", "alias"}).status == 0);
  CHECK(acapolicy(scratch, {"explain", "-r", "aca('file', '/[a,b]', 'read');", "read", "/a"})
            .status == 0);
  CHECK_THAT(explain(scratch, all_but("*.x"), {"read", "\x1b[2J.x"}),
             has_text("/\\x1b[2J.x (no such file yet)"));
}

TEST_CASE("explain knows each permission") {
  const Scratch scratch;
  const std::string word =
      GENERATE("read", "write", "unlink", "mknod", "link", "chmod", "chmodpriv", "chown", "mount",
               "exec", "execstatic", "execsetuid");
  CHECK_THAT(explain(scratch, file_rule("f", word), {word, "./f"}), has_text("allows " + word));
  CHECK_THAT(explain(scratch, file_rule("f", "all|!" + word), {word, "./f"}),
             has_text("denies " + word));
}

TEST_CASE("explain sees laundering") {
  const Scratch scratch;
  scratch.make_directory("keys");
  CHECK_THAT(explain(scratch, all_but("keys/*"), {"rename", "keys", "open"}),
             has_text("EXDEV") && has_text("could gain a permission"));
  CHECK_THAT(explain(scratch, all_but("f", "link|read"), {"link", "f", "g"}),
             has_text("make the file writable"));
}

TEST_CASE("explain tells kinds of program apart, and follows interpreters") {
  const Scratch scratch;
  const std::string dynamic_only = file_rule("*", "exec");
  CHECK(explain(scratch, dynamic_only, {"exec", "tracee"}).starts_with("allow"));
  CHECK_THAT(explain(scratch, dynamic_only, {"exec", "tracee-static-pie"}),
             has_text("denies execstatic"));
  scratch.copy(program("tracee"), "setuid", 04755);
  CHECK_THAT(explain(scratch, dynamic_only, {"exec", "./setuid"}), has_text("denies execsetuid"));
  scratch.write("script", "#!" + program("tracee-static") + " x\n", 0755);
  CHECK_THAT(explain(scratch, dynamic_only, {"exec", "./script"}),
             has_text("allows exec " + scratch.path("script")) && has_text("denies execstatic"));
  CHECK_THAT(explain(scratch, file_rule("*", "all|disable"), {"exec", "tracee"}),
             has_text("leaves the process alone"));
}

TEST_CASE("explain knows the other control types") {
  const Scratch scratch;
  const std::string policy = R"(include "loopback";
    aca("env", "A*", "!pass"); aca("env", "unmatched", "pass");
    aca("cap", "*/tracee", "cap_chown=ep"); aca("time", "tracee", "2040-01-01T00:00Z");)";
  CHECK(explain(scratch, policy, {"connect", "[::1]:80"}).starts_with("allow\n[::1]:80\n"));
  CHECK(explain(scratch, policy, {"bind", "192.0.2.1:80"}).starts_with("deny"));
  CHECK_THAT(explain(scratch, policy + all_but("s"), {"connect", "unix:s"}),
             has_text("allows connect") && has_text("denies write"));
  CHECK(explain(scratch, policy, {"env", "AB"}).starts_with("deny"));
  CHECK(explain(scratch, policy, {"env", "BA"}).starts_with("allow"));
  CHECK_THAT(explain(scratch, policy, {"cap", "tracee"}), has_text("at most cap_chown=ep"));
  CHECK_THAT(explain(scratch, policy, {"time", "tracee"}), has_text("to 2040-01-01T00:0"));
  CHECK_THAT(explain(scratch, policy, {"time", "tracee-static"}), has_text("its clock is real"));
}

TEST_CASE("a user's own policy is listed, comes first, and can build on the shipped one") {
  const Scratch scratch;
  const Launch launch{.environment = {"XDG_CONFIG_HOME=" + scratch.path("config")}};
  const std::string own =
      scratch.write("config/acarun/rules/strict.aca",
                    "# Mine. More.\n" + file_rule("/mine", "read") + "include 'strict';");
  CHECK_THAT(acapolicy(scratch, {"list"}, launch).out,
             has_text(own + "\n") && has_text(" Mine\n") && has_text("\nworkspace "));
  const Finished shown = acapolicy(scratch, {"show", "strict"}, launch);
  CHECK(shown.out.starts_with(R"(aca("file", "/mine", "read");  # strict:2)"));
  CHECK_THAT(shown.out, has_text('"' + scratch.path() + "/\", \"all\""));
  CHECK(explain(scratch, shown.out, {"write", "f"}).starts_with("allow"));
}

TEST_CASE("shipped rules are found under any prefix") {
  const Scratch scratch;
  const std::string copy = scratch.copy(program("acapolicy"), "any prefix/bin/acapolicy");
  scratch.write("any prefix/share/acarun/rules/moved", file_rule("/", "read"));
  CHECK(scratch.run({copy, "explain", "-p", "moved", "read", "/"}).status == 0);
}

TEST_CASE("show keeps escapes off a terminal") {
  const Scratch scratch;
  const Finished shown = acapolicy(
      scratch, {"show", scratch.policy_file(file_rule("/\x1b[c]\\*", "read"))}, {.terminal = true});
  CHECK_THAT(shown.out, has_text("\"/\\x1b[c]\\*\""));
}

TEST_CASE("usage errors exit 2, and help has examples") {
  const Scratch scratch;
  for (const Words& arguments : std::vector<Words>{{},
                                                   {"chekc"},
                                                   {"check"},
                                                   {"show", "ci", "base"},
                                                   {"explain", "read", "/"},
                                                   {"explain", "-p", "ci", "raed", "/"},
                                                   {"explain", "-p", "ci", "read", "/a", "/b"},
                                                   {"explain", "-p", "ci", "rename", "/a"},
                                                   {"explain", "-p", "ci", "connect", "127.0.0.1"},
                                                   {"explain", "-p", "ci", "connect", "1.2.3:4"}}) {
    const Finished finished = acapolicy(scratch, arguments);
    CAPTURE(arguments, finished);
    CHECK(finished.status == 2);
    CHECK(finished.err.starts_with("acapolicy: "));
  }
  CHECK_THAT(acapolicy(scratch, {"explain", "--help"}).out, has_text("Examples:"));
  CHECK(acapolicy(scratch, {"--version"}).out.starts_with("acapolicy "));
}

}  // namespace
}  // namespace aca::test
