#include <unistd.h>

#include "aca/base/console.h"
#include "aca/control/inside.h"
#include "options.h"

namespace aca {
namespace {

int run_at_label(const std::string& label, const std::vector<std::string>& command) {
  const std::optional<control::Answer> answer = control::ask_supervisor({"label", label});
  if (!answer) {
    throw Error("outside a sandbox, --label needs a policy with levels: name one with -p");
  }
  if (answer->error != 0) {
    throw Error("--label: " + answer->text);
  }
  return run_instead(command, Console("acarun"));
}

}  // namespace
}  // namespace aca

int main(int count, char** words) {
  using namespace aca;
  try {
    const acarun::Options options = acarun::parse_options({words, words + count});
    if (options.answer) {
      return write_all(STDOUT_FILENO, *options.answer) ? 0 : kOwnFailure;
    }
    if (options.only_raises_label) {
      return run_at_label(*options.policy.label, options.run.command);
    }
    Policy policy = load_policy(options.policy);
    if (options.run.name) {
      policy.make_steerable();
    }
    return run_sandboxed(policy, options.run);
  } catch (const std::exception& failure) {
    Console("acarun").error(failure.what());
    return kOwnFailure;
  }
}
