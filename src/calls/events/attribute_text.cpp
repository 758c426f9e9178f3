#include "attribute_text.h"

#include <linux/capability.h>
#include <linux/posix_acl.h>
#include <linux/posix_acl_xattr.h>

#include <cstring>
#include <optional>

#include <fmt/core.h>

#include "aca/policy/capability_text.h"

namespace aca {
namespace {

std::optional<std::string> describe_acl_entry(const posix_acl_xattr_entry& entry) {
  const auto letter = [&](int right, char name) {
    return (entry.e_perm & right) != 0 ? name : '-';
  };
  const std::string rights{letter(ACL_READ, 'r'), letter(ACL_WRITE, 'w'), letter(ACL_EXECUTE, 'x')};
  switch (entry.e_tag) {
    case ACL_USER_OBJ:
      return "user::" + rights;
    case ACL_USER:
      return fmt::format("user:{}:{}", entry.e_id, rights);
    case ACL_GROUP_OBJ:
      return "group::" + rights;
    case ACL_GROUP:
      return fmt::format("group:{}:{}", entry.e_id, rights);
    case ACL_MASK:
      return "mask::" + rights;
    case ACL_OTHER:
      return "other::" + rights;
    default:
      return std::nullopt;
  }
}

std::optional<std::string> describe_stored_acl(std::string_view value) {
  posix_acl_xattr_entry entry{};
  if (!value.empty() && value.size() % sizeof entry != kEmptyAclSize) {
    return std::nullopt;
  }
  std::string text;
  for (std::size_t offset = kEmptyAclSize; offset < value.size(); offset += sizeof entry) {
    std::memcpy(&entry, &value[offset], sizeof entry);
    const auto part = describe_acl_entry(entry);
    if (!part) {
      return std::nullopt;
    }
    text += (text.empty() ? "" : ",") + *part;
  }
  return "acl=" + (text.empty() ? "none" : text);
}

std::optional<std::string> describe_stored_capabilities(std::string_view value) {
  if (value.empty()) {
    return "caps=none";
  }
  if (value.size() != XATTR_CAPS_SZ_2 && value.size() != XATTR_CAPS_SZ_3) {
    return std::nullopt;
  }
  vfs_ns_cap_data stored{};
  std::memcpy(&stored, value.data(), value.size());
  const auto& [low, high] = stored.data;
  Capabilities sets{.permitted = CapabilityMask{high.permitted} << 32 | low.permitted,
                    .inheritable = CapabilityMask{high.inheritable} << 32 | low.inheritable};
  if ((stored.magic_etc & VFS_CAP_FLAGS_EFFECTIVE) != 0) {
    sets.effective = sets.permitted | sets.inheritable;
  }
  const std::string root = stored.rootid != 0 ? fmt::format("rootid={} ", stored.rootid) : "";
  return root + "caps=" + describe_capabilities(sets);
}

}  // namespace

std::string describe_attribute_value(std::string_view name, std::string_view value) {
  std::optional<std::string> text;
  if (name.starts_with("system.posix_acl_")) {
    text = describe_stored_acl(value);
  } else if (name == "security.capability") {
    text = describe_stored_capabilities(value);
  }
  return text.value_or(fmt::format("size={}", value.size()));
}

}  // namespace aca
