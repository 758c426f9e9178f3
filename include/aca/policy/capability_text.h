#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "aca/base/credentials.h"

namespace aca {

// Reads the POSIX.1e text form, such as "cap_chown,cap_kill=ep", or "=" for none. Throws an Error
// that names the cause.
Capabilities parse_capabilities(std::string_view text);

std::string describe_capabilities(const Capabilities& capabilities);

// Such as "cap_chown", or else the number.
std::string name_of_capability(std::uint64_t number);

}  // namespace aca
