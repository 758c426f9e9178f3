#include "aca/base/console.h"
#include "options.h"
#include "verbs.h"

int main(int argc, char** argv) {
  const aca::Console console("acalog");
  try {
    const auto options = aca::acalog::parse_options(argc, argv);
    return options ? aca::acalog::run_verb(*options, console) : 0;
  } catch (const aca::OutputClosed&) {
    return 0;
  } catch (const aca::acalog::UsageError& error) {
    console.error(std::string(error.what()) + " (see acalog --help)");
    return 2;
  } catch (const std::exception& error) {
    console.error(error.what());
    return 1;
  }
}
