#include <csignal>

#include "aca/base/console.h"
#include "options.h"
#include "verbs.h"

int main(int argc, char** argv) {
  // As errors, these let the log be closed in good order.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  const aca::Console console("acalog");
  try {
    if (const auto options = aca::acalog::parse_options(argc, argv)) {
      aca::acalog::run_verb(*options, console);
    }
    return 0;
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
