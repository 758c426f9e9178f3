#include "aca/policy/acl.h"

#include <endian.h>
#include <linux/posix_acl.h>
#include <linux/posix_acl_xattr.h>

#include <algorithm>
#include <array>
#include <utility>

#include <fmt/core.h>

namespace aca::acl {
namespace {

struct TagForms {
  std::string_view word;
  std::uint16_t number;
};

constexpr std::array<TagForms, 6> kTagForms{{{"user", ACL_USER_OBJ},
                                             {"user", ACL_USER},
                                             {"group", ACL_GROUP_OBJ},
                                             {"group", ACL_GROUP},
                                             {"mask", ACL_MASK},
                                             {"other", ACL_OTHER}}};

const TagForms& forms_of(Tag tag) {
  return kTagForms.at(static_cast<std::size_t>(tag));
}

std::string columns_of(Rights rights) {
  return {(rights & kRead) != 0 ? 'r' : '-', (rights & kWrite) != 0 ? 'w' : '-',
          (rights & kExecute) != 0 ? 'x' : '-'};
}

std::string letters_of(Rights rights) {
  std::string letters = columns_of(rights);
  std::erase(letters, '-');
  return letters;
}

bool is_member(const Credentials& caller, gid_t group) {
  return caller.fsgid == group || std::ranges::count(caller.groups, group) > 0;
}

bool is_for(const Entry& entry, const Credentials& caller, Kinship kinship) {
  switch (entry.tag) {
    case Tag::Owner:
      return kinship.is_owner;
    case Tag::User:
      return entry.id == caller.fsuid;
    case Tag::OwningGroup:
      return kinship.is_in_group;
    case Tag::Group:
      return is_member(caller, entry.id);
    default:
      return entry.tag == Tag::Other;
  }
}

void append_bytes(std::string& bytes, const auto& value) {
  bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
}

}  // namespace

Kinship Kinship::of(const Credentials& caller, const FileInfo& file) {
  return {caller.fsuid == file.uid, is_member(caller, file.gid)};
}

Acl::Acl(std::vector<Entry> entries) : entries_(std::move(entries)) {
  std::ranges::sort(entries_, {},
                    [](const Entry& entry) { return std::pair(entry.tag, entry.id); });
  if (const Entry* mask = find(Tag::Mask)) {
    mask_ = mask->rights;
  }
  for (const Entry& entry : entries_) {
    granted_to_all_ &= effective(entry);
  }
}

const Entry* Acl::find(Tag tag) const {
  const auto found = std::ranges::find(entries_, tag, &Entry::tag);
  return found == entries_.end() ? nullptr : &*found;
}

Rights Acl::effective(const Entry& entry) const {
  return entry.is_under_mask() ? entry.rights & mask_.value_or(kAllRights) : entry.rights;
}

// The kernel looks at the ACL only if the mode has a group bit, and those bits are the mask.
bool Acl::ignores_names() const {
  return mask_ == 0U && std::ranges::any_of(entries_, &Entry::is_named);
}

Decision Acl::find_deciding(const Credentials& caller, Kinship kinship, Rights wanted) const {
  Decision decision{.wanted = wanted};
  for (const Entry& entry : entries_) {
    if (!is_for(entry, caller, kinship)) {
      continue;
    }
    if (entry.is_named() && mask_ == 0U) {
      decision.ignores_name = true;
      continue;
    }
    const bool is_group = entry.tag == Tag::OwningGroup || entry.tag == Tag::Group;
    const bool follows_group = decision.entry != nullptr;
    const bool has_all = (wanted & ~entry.rights) == 0;
    decision.has_more_groups |= is_group && follows_group;
    if (!follows_group || (is_group && has_all)) {
      decision.entry = &entry;
    }
    if (!is_group || has_all) {
      break;
    }
  }
  return decision;
}

Decision Acl::check(const Credentials& caller, Kinship kinship, Rights wanted) const {
  Decision decision = find_deciding(caller, kinship, wanted);
  decision.allows = (wanted & ~effective(*decision.entry)) == 0;
  return decision;
}

std::string Acl::describe(const Decision& decision) const {
  const Entry& entry = *decision.entry;
  std::string text = fmt::format("entry {}:{}:{}", forms_of(entry.tag).word, entry.qualifier,
                                 columns_of(entry.rights));
  if (mask_ && entry.is_under_mask()) {
    text += " #effective:" + columns_of(effective(entry));
  }
  text += decision.allows ? " grants " + letters_of(decision.wanted)
                          : " lacks " + letters_of(decision.wanted & ~effective(entry));
  if (!decision.allows && decision.has_more_groups) {
    text += ", and no other group entry grants " + letters_of(decision.wanted);
  }
  return decision.ignores_name ? text + "; under an empty mask, named entries do not count" : text;
}

Rights Acl::granted_to_some() const {
  Rights rights = 0;
  for (const Entry& entry : entries_) {
    rights |= entry.tag == Tag::Mask ? 0 : effective(entry);
  }
  return rights;
}

Acl Acl::inherited(mode_t mode) const {
  std::vector<Entry> entries = entries_;
  for (Entry& entry : entries) {
    if (entry.tag == Tag::Owner) {
      entry.rights &= mode >> 6;
    } else if (entry.tag == (mask_ ? Tag::Mask : Tag::OwningGroup)) {
      entry.rights &= mode >> 3;
    } else if (entry.tag == Tag::Other) {
      entry.rights &= mode;
    }
  }
  return Acl(std::move(entries));
}

std::string Acl::attribute() const {
  std::string bytes;
  append_bytes(bytes, posix_acl_xattr_header{htole32(POSIX_ACL_XATTR_VERSION)});
  for (const Entry& entry : entries_) {
    const id_t id = entry.is_named() ? entry.id : static_cast<id_t>(ACL_UNDEFINED_ID);
    append_bytes(bytes, posix_acl_xattr_entry{htole16(forms_of(entry.tag).number),
                                              htole16(static_cast<std::uint16_t>(entry.rights)),
                                              htole32(id)});
  }
  return bytes;
}

}  // namespace aca::acl
