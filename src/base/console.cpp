#include "aca/base/console.h"

#include <unistd.h>

#include <cstdlib>

#include "aca/base/files.h"

namespace aca {

void Console::error(std::string_view message) const {
  // One write, so that the command's output cannot split the line.
  write_all(STDERR_FILENO, command_ + ": " + std::string(message) + "\n");
}

void Console::note(std::string_view message) const {
  if (!quiet_) {
    error(message);
  }
}

bool wants_colour(int descriptor) {
  const char* no_colour = std::getenv("NO_COLOR");
  return ::isatty(descriptor) == 1 && (no_colour == nullptr || *no_colour == '\0');
}

}  // namespace aca
