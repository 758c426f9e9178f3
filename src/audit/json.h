#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace aca::audit {

// Whether every form of escaping leaves these bytes as they are: printable ASCII, no backslash.
bool is_plain(std::string_view bytes);

// A JSON string whose value is `bytes` as the log stores them. It is also safe on a terminal.
std::string json_string(std::string_view bytes);
std::string json_array(const std::vector<std::string>& words);

}  // namespace aca::audit
