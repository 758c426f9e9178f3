#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace aca {

constexpr std::string_view kDefaultAclName = "system.posix_acl_default";
constexpr std::size_t kEmptyAclSize = 4;

// An ACL or a file's capabilities, from the form that the kernel takes to "acl=TEXT" or
// "caps=TEXT". An empty value is "none", and of a malformed one only the size is given.
std::string describe_attribute_value(std::string_view name, std::string_view value);

}  // namespace aca
