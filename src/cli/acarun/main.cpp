#include <unistd.h>

#include "aca/base/console.h"
#include "options.h"

int main(int count, char** words) {
  using namespace aca;
  try {
    const acarun::Options options = acarun::parse_options({words, words + count});
    if (options.answer) {
      return write_all(STDOUT_FILENO, *options.answer) ? 0 : kOwnFailure;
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
