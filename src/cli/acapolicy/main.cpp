#include "aca/base/console.h"
#include "options.h"
#include "verbs.h"

int main(int argc, char** argv) {
  using namespace aca::acapolicy;
  const aca::Console console("acapolicy");
  try {
    const auto options = parse_options(argc, argv);
    return !options || run_verb(*options, console) ? 0 : 1;
  } catch (const UsageError& error) {
    console.error(std::string(error.what()) + " (see acapolicy --help)");
    return 2;
  } catch (const std::exception& error) {
    console.error(error.what());
    return 1;
  }
}
