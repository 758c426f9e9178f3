#pragma once

#include <array>
#include <cstdint>
#include <string>

namespace aca::audit {

constexpr std::uint32_t kApplicationId = 0x4143414c;  // "ACAL"
constexpr std::uint32_t kFormat = 1;

// The tables beside `sessions`. The first column of each is the session, and rows are only added.
inline constexpr std::array kSessionTables{"policies", "subjects", "actions",
                                           "lists",    "records",  "steps"};

// The bytes of a log with no sessions.
std::string empty_log_image();

}  // namespace aca::audit
