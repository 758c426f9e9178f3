#pragma once

#include <span>
#include <string>

namespace aca {

// Whether these words start a well-known shell and give it no script.
bool is_interactive_shell(std::span<const std::string> words);

}  // namespace aca
