#pragma once

#include <string>
#include <vector>

#include "aca/base/console.h"

namespace aca {

// Exit statuses, as a shell gives them.
constexpr int kCannotRun = 126;
constexpr int kNotFound = 127;

// Replaces this program with one from PATH. If that fails, says why and gives the exit status.
int run_instead(std::vector<std::string> command, const Console& console);

}  // namespace aca
