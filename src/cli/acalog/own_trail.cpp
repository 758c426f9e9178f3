#include "own_trail.h"

#include <fmt/core.h>

#include "aca/base/error.h"
#include "aca/base/exec.h"
#include "aca/control/inside.h"

namespace aca::acalog {
namespace {

void ask_sandbox(std::string_view verb, const control::Words& request) {
  const std::optional<control::Answer> answer = control::ask_supervisor(request);
  if (!answer) {
    throw Error(fmt::format(
        "{} works only inside a sandbox, and acarun is not confining this process", verb));
  }
  if (answer->error != 0) {
    throw Error(fmt::format("{} was refused: {}", verb, answer->text));
  }
}

}  // namespace

void write_message(const Message& message) {
  ask_sandbox("write", {"audit-write", message.type, message.text});
}

int run_unrecorded(const std::vector<std::string>& command, const Console& console) {
  ask_sandbox("suspend", {"audit-suspend"});
  return run_instead(command, console);
}

}  // namespace aca::acalog
