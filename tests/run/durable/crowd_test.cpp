// More tasks than the supervisor has descriptors.

#include "support/invisible.h"

namespace aca::test {
namespace {

TEST_CASE("a thousand live tasks work with 1,024 descriptors") {
  const Scratch scratch;
  const std::string kind = GENERATE("processes", "threads");
  CAPTURE(kind);
  // In proportion where the machine is slow, though never below what the supervisor keeps open.
  const int tasks = std::max(scaled(1000), 250);
  const std::string limits = "ulimit -n " + word(tasks + 24) + " && ulimit -s 512 && exec \"$@\"";
  const Finished finished =
      scratch.run(shell(limits) + Words{"sh"} +
                  scratch.confined(recording_policy(), tracee({"crowd", kind, word(tasks)})));
  CHECK(finished.err == "");
  CHECK(finished.status == 0);
  for (const std::string name : {"before", "after"}) {
    const std::string made = "errno = 0 AND op = 'write' AND path LIKE '%/work/" + name + "%'";
    CHECK(std::ssize(scratch.events(made)) == tasks);
  }
}

}  // namespace
}  // namespace aca::test
