#include "aca/base/console.h"
#include "actions.h"

int main(int count, char** words) {
  using namespace aca::actl;
  const aca::Console console("actl");
  try {
    return act(parse_options({words, words + count}), console);
  } catch (const UsageError& error) {
    console.error(std::string(error.what()) + " (see actl --help)");
    return 2;
  } catch (const std::exception& error) {
    console.error(error.what());
    return 1;
  }
}
