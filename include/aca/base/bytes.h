#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace aca {

enum class Escape : std::uint8_t {
  NonText,      // Only NUL and what is not UTF-8: for storage.
  Unprintable,  // Control and text-direction characters too: for terminals.
};

// Turns any bytes into valid UTF-8: a byte that is escaped becomes \xNN, a backslash two.
std::string escape(std::string_view bytes, Escape what = Escape::Unprintable);

std::string unescape(std::string_view text);

}  // namespace aca
