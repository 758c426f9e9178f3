// Random sequences of file calls give the same results with and without acarun.
// ACA_TEST_SEEDS=FIRST,COUNT tries other seeds than the usual few.

#include <linux/capability.h>
#include <sys/stat.h>

#include <cstdlib>
#include <sstream>

#include "aca/base/files.h"
#include "support/invisible.h"

namespace aca::test {
namespace {

constexpr int kSteps = 150;

Words seed_range() {
  const char* chosen = std::getenv("ACA_TEST_SEEDS");
  const std::string range = chosen != nullptr ? chosen : "1," + word(scaled(8));
  return {range.substr(0, range.find(',')), range.substr(range.find(',') + 1)};
}

// The first difference of each seed: all that follows may be its consequence.
std::string differences(const std::string& native, const std::string& confined) {
  std::string report;
  std::istringstream expected(native);
  std::istringstream actual(confined);
  std::string seed;
  for (std::string one, other; std::getline(expected, one);) {
    std::getline(actual, other);
    if (one != other) {
      report.append(seed).append("\n  native: ").append(one).append("\n  acarun: ").append(other);
      report += '\n';
      for (auto [stream, line] : {std::pair(&expected, &one), std::pair(&actual, &other)}) {
        while (!line->starts_with("seed ") && std::getline(*stream, *line)) {
        }
      }
    }
    seed = one.starts_with("seed ") ? one : seed;
  }
  return report;
}

void compare_runs(const Words& variety) {
  const Scratch scratch;
  // Other users have to reach the playground by its absolute path.
  REQUIRE(::chmod(scratch.path("..").c_str(), 0755) == 0);
  scratch.write("f", "beside the playground");
  const Words threads = GENERATE(Words{}, Words{"threaded"});
  CAPTURE(threads);
  const Words command =
      tracee(Words{"file-calls"} + seed_range() + Words{word(kSteps)} + variety + threads);

  const Finished native = scratch.run(command);
  REQUIRE(native.err.empty());
  REQUIRE(native.status == 0);
  for (const char* outcome : {"= OK", "= ENOENT", "= ENOTDIR", "= EEXIST", "anchor mode"}) {
    CHECK(native.out.find(outcome) != std::string::npos);
  }
  for (const std::string& policy : {recording_policy(), silent_policy()}) {
    CAPTURE(policy);
    const Finished confined = scratch.acarun(policy, command);
    CHECK(confined.err == "");
    CHECK(confined.status == 0);
    if (confined.out != native.out) {
      FAIL_CHECK(differences(native.out, confined.out));
    }
  }
  CHECK(*list_directory(AT_FDCWD, scratch.path()) == Words{"f"});
  CHECK(scratch.read("f") == "beside the playground");
}

bool holds_capability(int capability) {
  const std::string status = *read_file("/proc/self/status");
  return ((std::stoull(status.substr(status.find("CapEff:") + 7), nullptr, 16) >> capability) &
          1) != 0;
}

TEST_CASE("no path that leads out of the playground is used") {
  const Scratch scratch;
  const auto verdict = [&](const std::string& path) {
    const std::string out = scratch.run(tracee({"in-playground", path})).out;
    scratch.run(shell("chmod -R u+rwx top; rm -r top"));
    return out;
  };
  for (const char* path : {"..", "../f", "a/../../f", "l/../../..", "b/l/../..", "/", "/tmp/x",
                           "/proc/self/cwd/..", "/proc/self/fd/1", "/dev/fd/23/../.."}) {
    CAPTURE(path);
    CHECK(verdict(path) == "outside\n");
  }
  CHECK(verdict("l/../../f") == "inside\n");
  CHECK(verdict(scratch.path("top/b/l/..")) == "inside\n");
}

TEST_CASE("a thread's ftruncate to the same size sets the time") {
  const Scratch scratch;
  scratch.write("file", "text");
  const Words calls = call("openat", AT_FDCWD, "file", O_RDWR) +
                      call("utimensat", "@0", 0, "words:1,0,1,0", 0) + call("ftruncate", "@0", 4);
  REQUIRE(scratch.acarun(recording_policy(), tracee(Words{"in-thread"} + calls)).out ==
          "OK\nOK\nOK\n");
  CHECK(scratch.run({"stat", "-c", "%Y", "file"}).out != "1\n");
}

TEST_CASE("random file calls give the same results") {
  compare_runs({});
}

TEST_CASE("random file calls give the same results in a chroot", "[root]") {
  SKIP_UNLESS(holds_capability(CAP_SYS_CHROOT), "needs CAP_SYS_CHROOT");
  compare_runs({"chroot"});
}

TEST_CASE("random file calls give the same results as the user changes", "[root]") {
  SKIP_UNLESS(holds_capability(CAP_SYS_PTRACE), "following a change of user needs CAP_SYS_PTRACE");
  compare_runs({"users"});
}

}  // namespace
}  // namespace aca::test
