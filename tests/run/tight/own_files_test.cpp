// The log and the policy cannot be changed from inside, whatever the policy says.

#include <linux/fs.h>

#include "support/harness.h"

namespace aca::test {
namespace {

std::vector<Words> changes_to(const std::string& file) {
  return {
      call("openat", AT_FDCWD, file, O_WRONLY),
      call("openat", AT_FDCWD, file, O_RDONLY | O_TRUNC),
      call("truncate", file, 0),
      call("fchmodat", AT_FDCWD, file, 0666),
      call("fchownat", AT_FDCWD, file, -1, -1, 0),
      call("linkat", AT_FDCWD, file, AT_FDCWD, "second-name", 0),
      call("renameat2", AT_FDCWD, "decoy", AT_FDCWD, file, RENAME_EXCHANGE),
      call("renameat", AT_FDCWD, "decoy", AT_FDCWD, file),
      call("renameat", AT_FDCWD, file, AT_FDCWD, "decoy"),
      call("unlinkat", AT_FDCWD, file, 0),
  };
}

struct OwnFiles : Scratch {
  OwnFiles() {
    write("kept/rules/included.aca", file_rule("unmatched", "all|exec:log=1"));
    write("kept/rules/policy.aca", "include 'included.aca';");
    write("kept/rules/other.aca", "");
    write("decoy", "");
    make_directory("kept/logs");
  }

  std::string output_of(const Words& command, const Words& options = {},
                        const std::string& policy = "kept/rules/policy.aca") const {
    return run(Words{program("acarun"), "-p", policy, "-o", "kept/logs/audit.db"} + options +
               Words{"--"} + command)
        .out;
  }
};

TEST_CASE("the log and the loaded policy files cannot be changed") {
  const std::string file =
      GENERATE("kept/rules/policy.aca", "kept/rules/included.aca", "kept/logs/audit.db",
               "kept/logs/audit.db-wal", "kept/logs/audit.db-shm");
  const Words options = GENERATE(Words{"--log-sync"}, Words{"--log-sync", "--permissive"});
  CAPTURE(file, options);
  Words calls;
  std::string refusals;
  for (const Words& change : changes_to(file)) {
    calls = calls + change;
    refusals += "EACCES\n";
  }
  const OwnFiles scratch;
  CHECK(scratch.output_of(tracee(calls), options) == refusals);
  CHECK(query(scratch.path("kept/logs/audit.db"), "SELECT * FROM events WHERE op = 'escape'")
            .size() == changes_to(file).size());
}

TEST_CASE("a file beside them can") {
  for (const Words& change : changes_to("kept/rules/other.aca")) {
    CAPTURE(change);
    CHECK(OwnFiles().output_of(tracee(change)) == "OK\n");
  }
}

TEST_CASE("the policy can still be read") {
  CHECK(OwnFiles().output_of(tracee({"cat", "kept/rules/policy.aca"})) ==
        "include 'included.aca';");
}

TEST_CASE("another name for the policy is no way to change it") {
  const OwnFiles scratch;
  scratch.symlink("kept/rules/policy.aca", "soft");
  REQUIRE(::link(scratch.path("kept/rules/policy.aca").c_str(), scratch.path("hard").c_str()) == 0);
  const Words calls = call("openat", AT_FDCWD, "soft", O_RDONLY) + call("dup3", "@0", 9, 0) +
                      call("fchmod", 9, 0666) +
                      call("openat", AT_FDCWD, "/proc/self/fd/9", O_RDWR) +
                      call("truncate", "soft", 0) + call("truncate", "hard", 0);
  CHECK(scratch.output_of(tracee(calls)) == "OK\nOK\nEACCES\nEACCES\nEACCES\nEACCES\n");
}

TEST_CASE("the folders above them cannot be moved") {
  const OwnFiles scratch;
  scratch.make_directory("kept/spare");
  const Words calls = call("renameat", AT_FDCWD, "kept/rules", AT_FDCWD, "moved") +
                      call("renameat", AT_FDCWD, "kept/logs", AT_FDCWD, "moved") +
                      call("renameat", AT_FDCWD, "kept", AT_FDCWD, "moved") +
                      call("renameat2", AT_FDCWD, "decoy", AT_FDCWD, "kept", RENAME_EXCHANGE) +
                      call("renameat", AT_FDCWD, "kept/spare", AT_FDCWD, "moved");
  CHECK(scratch.output_of(tracee(calls)) == "EACCES\nEACCES\nEACCES\nEACCES\nOK\n");
}

TEST_CASE("a link by which the policy was named cannot be replaced") {
  const OwnFiles scratch;
  scratch.symlink("kept/rules", "rules");
  scratch.symlink("kept/rules", "unused");
  const Words calls =
      call("unlinkat", AT_FDCWD, "rules", 0) + call("unlinkat", AT_FDCWD, "unused", 0);
  CHECK(scratch.output_of(tracee(calls), {}, "rules/policy.aca") == "EACCES\nOK\n");
}

TEST_CASE("no rollback journal can be planted beside the log") {
  const Words calls = call("openat", AT_FDCWD, "kept/logs/audit.db-journal", O_CREAT, 0600) +
                      call("openat", AT_FDCWD, "kept/logs/notes", O_CREAT, 0600);
  CHECK(OwnFiles().output_of(tracee(calls)) == "EACCES\nOK\n");
}

}  // namespace
}  // namespace aca::test
