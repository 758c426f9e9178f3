#include <sys/stat.h>

#include "labelled.h"

namespace aca::test {
namespace {

TEST_CASE("what a process creates keeps its label in the next run") {
  const Labelled tree;
  const Words calls =
      open_call("shared/made", O_WRONLY | O_CREAT) +
      call("openat", AT_FDCWD, "shared/locked", O_WRONLY | O_CREAT, 0) +
      call("mkdirat", AT_FDCWD, "shared/folder", 0555) +
      call("mknodat", AT_FDCWD, "shared/node", S_IFREG | 0644, 0) +
      open_call("shared", O_WRONLY | O_TMPFILE) +
      call("linkat", AT_FDCWD, "/proc/self/fd/5", AT_FDCWD, "shared/linked", AT_SYMLINK_FOLLOW);
  CHECK(tree.at("secret:hr,audit", tracee(calls)).out == "OK\nOK\nOK\nOK\nOK\nOK\n");
  for (const std::string name : {"made", "locked", "folder", "node", "linked"}) {
    CAPTURE(name);
    const Words look = tracee(open_call("shared/" + name, O_PATH));
    CHECK(tree.acarun(kLevels, look, {"--label", "secret:hr"}).out == "EACCES\n");
    CHECK(tree.acarun(kLevels, look, {"--label", "secret:audit,hr"}).out == "OK\n");
  }
  CHECK(tree.stored("shared/made") == "1;secret:audit,hr");
  struct stat locked{};
  REQUIRE(::stat(tree.path("shared/locked").c_str(), &locked) == 0);
  CHECK(locked.st_mode == S_IFREG);
}

TEST_CASE("the lowest label is stored only where a file would otherwise be exempt") {
  const Labelled tree;
  CHECK(tree.at("public", shell(": >public/new; : >shared/new; : >hr/new")).status == 0);
  CHECK(tree.stored("public/new") == "none");
  CHECK(tree.stored("shared/new") == "1;public");
  CHECK(tree.at("secret", tracee(open_call("shared/new", O_WRONLY))).out == "EACCES\n");
  tree.store("hr/new", "1;any");
  CHECK(tree.at("public", tracee(open_call("hr/new"))).out == "EACCES\n");
}

TEST_CASE("no process below sees a file between its creation and its label") {
  const Labelled tree;
  const std::string count = word(scaled(200));
  const std::string script =
      "acarun --label secret -- sh -c 'i=0; while [ $i -lt " + count +
      " ]; do i=$((i+1)); echo text >shared/$i; done' &\n"
      "i=1; while [ $i -le " +
      count +
      " ]; do\n"
      "  if why=$( (exec 3<shared/$i) 2>&1); then echo seen; i=$((i+1)); fi\n"
      "  case $why in *denied*) i=$((i+1)) ;; esac\n"
      "done; wait; echo $i";
  CHECK(tree.at("public", shell(script)).out == word(scaled(200) + 1) + '\n');
}

TEST_CASE("nothing inside changes a stored label, whatever the policy") {
  const Labelled tree;
  tree.store("hr/file", "1;secret:hr");
  const auto attempts = [](const std::string& name) {
    const std::string file = "hr/file";
    const std::string value = "words:text:1;public,8";
    return tracee(
        open_call(file) + call("setxattr", file, name, "text:1;public", 8, 0) +
        call("removexattr", file, name) + call("lsetxattr", file, name, "text:1;public", 8, 0) +
        call("lremovexattr", file, name) + call("fsetxattr", "@0", name, "text:1;public", 8, 0) +
        call("fremovexattr", "@0", name) + call("setxattrat", AT_FDCWD, file, 0, name, value, 16) +
        call("removexattrat", AT_FDCWD, file, 0, name));
  };
  const std::string refusals = "OK\nEPERM\nEPERM\nEPERM\nEPERM\nEPERM\nEPERM\nEPERM\nEPERM\n";
  for (const char* name : {kMacAttribute, "user.aca.info"}) {
    CHECK(tree.at("secret:hr", attempts(name)).out == refusals);
    CHECK(tree.acarun("aca('file', 'unmatched', 'all');", attempts(name)).out == refusals);
  }
  CHECK(
      tree.at("secret:hr", attempts("user.other")).out.starts_with("OK\nOK\nOK\nOK\nOK\nOK\nOK\n"));
  CHECK(tree.stored("hr/file") == "1;secret:hr");
}

TEST_CASE("a policy without mac rules may use the name levels for a variable") {
  const Labelled tree;
  tree.store("public/file", "1;secret");
  const Words reading = tracee(open_call("public/file") + open_call("hr/file"));
  const std::string as_variable = "level = 1; levels = cwd + '/hr/'; aca('file', levels, '!all');" +
                                  file_rule("unmatched", "all");
  CHECK(tree.acarun(as_variable, reading).out == "OK\nEACCES\n");
  CHECK(tree.acarun("levels = 'public'; levels = levels + ',secret';", reading).out ==
        "EACCES\nOK\n");
  CHECK(tree.acarun(tree.policy + "copy = levels;", reading).out == "EACCES\nEACCES\n");
}

TEST_CASE("a stored label that cannot be understood shuts the file") {
  const Labelled tree;
  const Words calls = tracee(open_call("shared/file") + open_call("shared/file", O_WRONLY));
  for (const char* bytes : {"", "secret", "2;secret", "1;", "1;cosmic", "1;secret:", "1;\x1b[2J"}) {
    CAPTURE(bytes);
    tree.store("shared/file", bytes);
    const Finished finished = tree.at("secret", calls);
    CHECK(finished.out == "EACCES\nEACCES\n");
    CHECK_THAT(finished.err, has_text("its stored label") && !has_text("\x1b"));
  }
  tree.store("shared/file", "1;secret");
  CHECK(tree.at("secret", calls).out == "OK\nOK\n");
}

TEST_CASE("where no label can be stored, no file is made", "[host]") {
  const Labelled tree;
  const auto on_ramfs = [&](const std::string& label) {
    return tree.run(Words{"unshare", "-rm", "sh", "-c",
                          "mount -t ramfs none hr && echo mounted && \"$@\"; ls hr", "sh"} +
                    tree.confined(tree.policy, tracee(open_call("hr/new", O_WRONLY | O_CREAT)),
                                  {"--label", label}));
  };
  SKIP_UNLESS(find_tool("unshare"), "no unshare");
  const Finished refused = on_ramfs("secret:hr");
  SKIP_UNLESS(refused.out.starts_with("mounted"), "no user namespaces");
  CHECK(refused.out == "mounted\nEOPNOTSUPP\n");
  CHECK_THAT(refused.err, has_text("its label cannot be stored: the file system has no such"));
  CHECK(on_ramfs("public").out == "mounted\nOK\nnew\n");
}

TEST_CASE("a new label, and an attempt on one, are audit events") {
  Labelled tree;
  tree.policy += "aca('audit', 'mac_set_file', 'log=1');";
  tree.at("secret:hr", tracee(open_call("hr/new", O_WRONLY | O_CREAT) +
                              call("removexattr", "hr/new", kMacAttribute)));
  const auto events = tree.events("event = 'AUD_AET_MAC_SET_FILE'");
  REQUIRE(events.size() == 2);
  CHECK(events[0].at("path") == tree.path("hr/new"));
  CHECK(events[0].at("detail") == "label=secret:hr");
  CHECK(events[0].at("verdict") == "allow");
  CHECK(events[1].at("verdict") == "deny");
}

TEST_CASE("acapolicy shows, sets and removes a stored label") {
  const Labelled tree;
  const auto label = [&](const Words& words) {
    return tree.run(Words{program("acapolicy"), "label"} + words);
  };
  CHECK(label({"public/file"}).out.empty());
  CHECK(label({"public/file", "secret: hr, audit"}).status == 0);
  CHECK(label({"public/file"}).out == "secret:audit,hr\n");
  CHECK(tree.at("secret:hr", tracee(open_call("public/file"))).out == "EACCES\n");
  CHECK_THAT(label({"-r", kLevels, "public/file", "secert"}).err, has_text("'secret'"));
  CHECK_THAT(label({"public/file", "a b"}).err, has_text("'a b' is no level"));
  CHECK_THAT(label({"/dev/null", "secret"}).err, has_text("only regular files and directories"));
  CHECK_THAT(label({"missing"}).err, has_text("missing: No such file"));
  CHECK(label({"--remove", "public/file"}).status == 0);
  CHECK(tree.stored("public/file") == "none");
  tree.store("public/file", "7;secret");
  CHECK(label({"public/file"}).status == 1);
}

TEST_CASE("acapolicy compares labels, and explains by them") {
  const Labelled tree;
  const std::string policy = tree.policy_file(tree.policy);
  const auto ask = [&](const Words& words) {
    return tree.run(Words{program("acapolicy")} + words);
  };
  CHECK(ask({"compare", "-p", policy, "secret:hr", "internal:finance,hr"}).out ==
        "secret:hr is incomparable with internal:finance,hr\n"
        "least upper bound: secret:finance,hr\ngreatest lower bound: internal:hr\n");
  CHECK(
      ask({"compare", "-p", policy, "public", "secret"}).out.starts_with("public is dominated by"));
  CHECK(ask({"compare", "top:a,b", "top:a"}).out.starts_with("top:a,b dominates top:a\n"));
  CHECK_THAT(ask({"compare", "top", "low"}).err, has_text("name one with -p"));
  CHECK_THAT(ask({"explain", "-p", policy, "read", "hr/file"}).out, has_text("no read up"));
  CHECK(ask({"explain", "-p", policy, "--label", "secret:hr", "read", "hr/file"}).status == 0);
}

}  // namespace
}  // namespace aca::test
