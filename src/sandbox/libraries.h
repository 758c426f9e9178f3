#pragma once

#include <string>
#include <vector>

namespace aca {

// The canonical paths of the libraries that the loader is likely to open for a program. It is
// worked out from the files alone, for messages: nothing is run, and nothing is judged by it.
std::vector<std::string> libraries_of(const std::string& program);

}  // namespace aca
