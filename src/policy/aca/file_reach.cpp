#include "policy/aca/file_reach.h"

#include <bit>

#include "aca/base/path.h"
#include "policy/aca/file_permissions.h"
#include "policy/aca/gain.h"

namespace aca::rules {
namespace {

// A tree can hold files of any owner, so both cases are compared: the caller's in the low half.
std::uint32_t for_either_owner(const Grants& grants, PermissionMask that_count) {
  const std::uint32_t own = grants.allowed & that_count;
  const std::uint32_t others = file::granted_to_others(grants) & that_count;
  return own | others << kMostPermissions;
}

Contenders contenders_beneath(const PathRules& rules, std::string_view directory,
                              PermissionMask that_count, const Glob& anything) {
  const std::string start = join_path(directory, "");
  const GlobIndex& globs = rules.table().globs();
  Contenders contenders;
  for (const GlobIndex::Id id : globs.candidates_beneath(glob_text(directory))) {
    const SpecTable::Entry& entry = rules.table().entries()[id];
    const Grants& grants = rules.grants()[entry.rule];
    const std::uint32_t allowed = grants.allowed;
    contenders.push_back({id, &globs[id], globs[id].advance(globs[id].start(), start),
                          entry.doubtful ? allowed | allowed << kMostPermissions
                                         : for_either_owner(grants, that_count),
                          entry.doubtful});
  }
  contenders.push_back({GlobIndex::kNone, &anything, anything.start(),
                        for_either_owner(rules.unmatched(), that_count)});
  return contenders;
}

}  // namespace

std::optional<TreeGain> gain_by_moving(const PathRules& rules, std::string_view from,
                                       std::string_view to, PermissionMask that_count) {
  const Glob anything = Glob::of_name("*");
  const Gain gain = find_gain(contenders_beneath(rules, from, that_count, anything),
                              contenders_beneath(rules, to, that_count, anything));
  if (gain.kind != Gain::Kind::Found) {
    return gain.kind == Gain::Kind::None ? std::nullopt
                                         : std::optional(TreeGain{file::Read, nullptr});
  }
  const auto permission = static_cast<Permission>(
      static_cast<unsigned>(std::countr_zero(gain.grants)) % kMostPermissions);
  return TreeGain{permission, &rules.deciding(join_path(from, gain.name), permission, nullptr)};
}

const Grants* allowance_beneath(const PathRules& rules, std::string_view directory) {
  const std::string start = join_path(directory, "");
  const GlobIndex& globs = rules.table().globs();
  for (const GlobIndex::Id id : globs.candidates_beneath(glob_text(directory))) {
    const Grants& grants = rules.grants()[rules.table().entries()[id].rule];
    const PermissionMask allowed = grants.allowed & file::kAll;
    // A spec such as */name lies beneath every directory, and so marks the way to none.
    if (allowed == 0 || !globs[id].is_anchored()) {
      continue;
    }
    const Glob::State state = globs[id].advance(globs[id].start(), start);
    const auto permission = static_cast<Permission>(std::countr_zero(allowed));
    const bool lies_deeper =
        !globs[id].accepts_all(state) || !globs[id].matches(glob_text(directory));
    if (!state.empty() && lies_deeper &&
        &rules.deciding(start + globs[id].completion(state), permission, nullptr) == &grants) {
      return &grants;
    }
  }
  return nullptr;
}

}  // namespace aca::rules
