#pragma once

#include <cstdint>
#include <string_view>

namespace aca::audit {

enum class Activity : std::uint8_t { Reading, Changing, Running, Networking, Other };

// What kind of thing a permission word allows, in either policy language.
Activity activity_of(std::string_view op);

}  // namespace aca::audit
