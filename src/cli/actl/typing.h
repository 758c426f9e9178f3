#pragma once

#include <optional>
#include <string>
#include <string_view>

// Standard input and output.
namespace aca::actl {

void print(std::string_view text);

// Without its end. Nothing at the end of the input. It reads no further than the line.
std::optional<std::string> read_line();

// On a terminal it prompts, hides what is typed, and has a new password typed twice.
std::string read_password(bool is_new);

}  // namespace aca::actl
