#include "support/harness.h"

namespace aca::test {
namespace {

TEST_CASE("a pipe that nobody inside has is not free") {
  const Scratch scratch;
  const Process outside = scratch.start(tracee({"pause-quietly"}));
  const std::string input = "/proc/" + word(outside.pid()) + "/fd/0";
  const Words calls = call("openat", AT_FDCWD, input, O_WRONLY) +
                      call("openat", AT_FDCWD, input, O_RDONLY) +
                      call("openat", AT_FDCWD, "/proc/self/fd/3", O_WRONLY) +
                      call("openat", AT_FDCWD, "/proc/self/fd/1", O_WRONLY);
  const auto results_under = [&](const std::string& permissions) {
    return scratch.acarun(file_rule("unmatched", permissions), static_tracee(calls)).out;
  };
  CHECK(results_under("read|execstatic") == "EACCES\nOK\nEACCES\nOK\n");
  CHECK(results_under("execstatic") == "EACCES\nEACCES\nENOENT\nOK\n");
  CHECK(results_under("all") == "OK\nOK\nOK\nOK\n");
}

}  // namespace
}  // namespace aca::test
