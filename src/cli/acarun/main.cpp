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
    return run_sandboxed(load_policy(options.policy), options.run);
  } catch (const std::exception& failure) {
    Console("acarun").error(failure.what());
    return kOwnFailure;
  }
}
