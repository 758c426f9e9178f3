#pragma once

#include <string>
#include <string_view>
#include <vector>

// Path arithmetic on bytes; nothing here looks at a file system.
namespace aca {

// Whether canonical `path` is `directory` or lies beneath it.
bool is_within(std::string_view path, std::string_view directory);

std::string_view parent_of(std::string_view path);
std::string_view leaf_of(std::string_view path);
std::string join_path(std::string_view directory, std::string_view name);

// The non-empty parts between slashes.
std::vector<std::string_view> components_of(std::string_view path);

}  // namespace aca
