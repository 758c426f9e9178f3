#include "acts.h"

#include <sstream>

namespace aca::test {
namespace {

void furnish(const Scratch& scratch, bool needs_program) {
  scratch.write("file", "text");
  scratch.make_directory("folder");
  if (needs_program) {
    scratch.copy(program("tracee-static"), "tool");
  } else {
    scratch.write("tool", "");
  }
  scratch.symlink("tool", "alias");
}

// Without those that differ from run to run.
std::string lasting_conditions(const std::string& account) {
  std::istringstream words(account.substr(account.find(' ', account.find(" / ") + 3)));
  std::string conditions;
  for (std::string word; words >> word;) {
    if (!word.starts_with("task.pid=") && !word.starts_with("task.ppid=") &&
        !word.starts_with("port=") && !word.starts_with("envp[\"ACARUN_POLICY")) {
      conditions += ' ' + word;
    }
  }
  return conditions;
}

void try_both_ways(const Act& act) {
  CAPTURE(act.block, act.tracee);
  const Scratch scratch;
  const Scratch unconfined;
  furnish(scratch, act.tracee[0] == "exec");
  furnish(unconfined, act.tracee[0] == "exec");
  const Words command = static_tracee(act.tracee);
  const std::string block = kRecordAll + ("acl " + in_folder(scratch, act.block));

  const Finished denied = scratch.acarun(block + "\ndeny", command);
  if (last_line_of(denied.out) == "NOCALL") {
    return;
  }
  CAPTURE(denied);
  CHECK(last_line_of(denied.out) == act.denied);
  const std::vector<Row> denials = scratch.events("verdict = 'deny'");
  REQUIRE(denials.size() == 1);
  CHECK(denials[0].at("op") == act.block.substr(0, act.block.find(' ')));

  const std::string conditions = lasting_conditions(last_line_of(audit_lines(scratch)));
  const Finished allowed = scratch.acarun(block + "\nallow" + conditions, command);
  CAPTURE(conditions, allowed);
  CHECK(allowed.out == unconfined.run(command).out);
  CHECK_FALSE(scratch.events("session = 2 AND detail LIKE '% result=allowed %'").empty());
}

}  // namespace

void try_each(const std::vector<Act>& acts) {
  for (const Act& act : acts) {
    try_both_ways(act);
  }
}

}  // namespace aca::test
