#include "policy/acl/escapes.h"

#include <algorithm>

#include "aca/base/path.h"
#include "policy/aca/gain.h"

namespace aca::rules {
namespace {

using acl::Kinship;

// A bit for each set of rights that can be had at once. Two group entries can grant r and w, and
// yet not rw.
using Reach = std::uint32_t;
constexpr Reach kFullReach = 0xff;

constexpr Reach reach_within(acl::Rights limit) {
  Reach reach = 0;
  for (acl::Rights rights = 0; rights <= acl::kAllRights; ++rights) {
    reach |= (rights & ~limit) == 0 ? 1U << rights : 0;
  }
  return reach;
}

class EscapeFinder {
 public:
  EscapeFinder(const AclRules& rules, const Request& request)
      : rules_(rules),
        request_(request),
        caller_(request.subject->credentials()),
        file_(*request.object->info),
        kinship_(Kinship::of(caller_, file_)),
        before_(rules.binding(request.object->path, request.subject)) {}

  std::optional<AclEscape> by_link() const {
    const AclRule* rule = withholder_of(reach_at_destination());
    return escape(rule, "link", EACCES, "the link would get round the file's ACL");
  }

  // After EXDEV, mv copies what may be read.
  std::optional<AclEscape> by_move() const {
    if (const AclRule* rule = withholder_of(reach_at_destination())) {
      return escape(rule, "unlink", file_.is_directory() || is_readable() ? EXDEV : EACCES,
                    "the move would get round the file's ACL");
    }
    return escape(file_.is_directory() ? withholder_beneath() : nullptr, "unlink", EXDEV,
                  "the move could get round the ACL of a name beneath the directory");
  }

  std::optional<AclEscape> by_chown() const {
    FileInfo changed = file_;
    changed.uid = request_.owner.value_or(file_.uid);
    changed.gid = request_.group.value_or(file_.gid);
    const Kinship after = Kinship::of(caller_, changed);
    const auto gains = [&](const AclRule* rule) {
      return (reach_under(rule, after) & ~reach_under(rule, kinship_)) != 0;
    };
    if (const auto rule = std::ranges::find_if(before_, gains); rule != before_.end()) {
      return escape(*rule, "chown", EACCES, "the caller would gain rights under the file's ACL");
    }
    // Its other names could be under any of them.
    if (!before_.empty() && file_.links > 1 && !file_.is_directory()) {
      for (const AclRule& rule : rules_.all()) {
        if (gains(&rule)) {
          return escape(&rule, "chown", EACCES,
                        "the caller could gain rights under the ACL of another name of the file");
        }
      }
    }
    return std::nullopt;
  }

 private:
  static std::optional<AclEscape> escape(const AclRule* rule, std::string_view permission,
                                         int error, std::string_view reason) {
    return rule != nullptr ? std::optional<AclEscape>({rule, permission, error, reason})
                           : std::nullopt;
  }

  // Whoever can read a file that is no program can as well make a copy into one.
  Reach that_count() const {
    const bool can_run = file_.is_directory() || (file_.mode & (S_IXUSR | S_IXGRP | S_IXOTH)) != 0;
    return can_run || !is_readable() ? kFullReach : reach_within(acl::kRead | acl::kWrite);
  }

  bool is_readable() const { return withholder_of(reach_within(acl::kRead)) == nullptr; }

  Reach reach_under(const AclRule* rule, Kinship kinship) const {
    if (rule == nullptr || !rule->text.access) {
      return kFullReach;
    }
    Reach reach = 0;
    for (acl::Rights rights = 0; rights <= acl::kAllRights; ++rights) {
      reach |= rule->text.access->check(caller_, kinship, rights).allows ? 1U << rights : 0;
    }
    return reach;
  }

  Reach reach_at_destination() const {
    Reach reach = that_count();
    for (const AclRule* rule : rules_.binding(request_.destination->path, request_.subject)) {
      reach &= reach_under(rule, kinship_);
    }
    return reach;
  }

  const AclRule* withholder_of(Reach reach) const {
    const auto found = std::ranges::find_if(
        before_, [&](const AclRule* rule) { return (reach & ~reach_under(rule, kinship_)) != 0; });
    return found == before_.end() ? nullptr : *found;
  }

  // A tree can hold files of any owner and group, so each case has a byte.
  Reach reach_of_any_file(const AclRule* rule) const {
    Reach reach = 0;
    for (const Kinship kinship : {Kinship{.is_owner = true}, Kinship{.is_in_group = true}, {}}) {
      reach = reach << 8 | reach_under(rule, kinship);
    }
    return reach;
  }

  const AclRule* withholder_beneath() const {
    const std::string& from = request_.object->path;
    const auto granted = [&](const SpecTable::Entry& entry) {
      return reach_of_any_file(&rules_.all()[entry.rule]);
    };
    const Gain gain = find_gain_beneath(rules_.table(), from, request_.destination->path, granted,
                                        reach_of_any_file(rules_.unmatched()));
    if (gain.kind == Gain::Kind::None) {
      return nullptr;
    }
    const auto there = rules_.binding(join_path(from, gain.name), nullptr);
    return there.empty() ? &rules_.all().front() : there.front();
  }

  const AclRules& rules_;
  const Request& request_;
  const Credentials& caller_;
  const FileInfo& file_;
  Kinship kinship_;
  std::vector<const AclRule*> before_;
};

}  // namespace

std::optional<AclEscape> find_acl_escape(const AclRules& rules, const Request& request) {
  const Object* object = request.object;
  if (object == nullptr || !object->info || object->nameless || object->info->is_symlink()) {
    return std::nullopt;
  }
  switch (request.operation) {
    case Operation::Link:
      return EscapeFinder(rules, request).by_link();
    case Operation::Rename:
      return EscapeFinder(rules, request).by_move();
    case Operation::Chown:
      return EscapeFinder(rules, request).by_chown();
    default:
      return std::nullopt;
  }
}

}  // namespace aca::rules
