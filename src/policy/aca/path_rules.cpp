#include "policy/aca/path_rules.h"

#include "aca/base/path.h"

namespace aca::rules {
namespace {

// A call through one is a call on that descriptor: it is how glibc changes a mode without
// following links, for one.
bool is_own_descriptor_link(std::string_view link, const Subject* subject) {
  return subject != nullptr && parent_of(link).ends_with("/fd") &&
         is_within(link, "/proc/" + std::to_string(subject->pid()));
}

}  // namespace

const Grants& PathRules::deciding(std::string_view path, Permission permission,
                                  const Subject* subject) const {
  const auto* found = table_.find(path, subject, [this, permission](const SpecTable::Entry& entry) {
    return !entry.doubtful || !grants_[entry.rule].allows(permission);
  });
  return found != nullptr ? grants_[found->rule] : unmatched_;
}

Ruling PathRules::rule_on(const Object& object, Permission permission,
                          const Subject* subject) const {
  const Grants& grants = deciding(object.path, permission, subject);
  const Ruling ruling{&grants, grants.allows(permission), object.path};
  return ruling.allowed ? refusal_by_link(object, permission, subject).value_or(ruling) : ruling;
}

std::optional<Ruling> PathRules::refusal_by_link(const Object& object, Permission permission,
                                                 const Subject* subject) const {
  for (const std::string& link : object.links) {
    const Grants& grants = deciding(link, permission, subject);
    if (&grants != &unmatched_ && grants.refuses(permission) &&
        !is_own_descriptor_link(link, subject)) {
      return Ruling{&grants, false, link, "the rule refuses this symlink by its own name"};
    }
  }
  return std::nullopt;
}

}  // namespace aca::rules
