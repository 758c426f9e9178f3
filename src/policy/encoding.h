#pragma once

#include <string>
#include <string_view>

namespace aca {

// Undoes what editors add: a byte-order mark, UTF-16 or UTF-32, and line ends other than LF.
// Throws an Error if the bytes are not the encoding that they announce.
std::string decode_saved_text(std::string_view bytes);

}  // namespace aca
