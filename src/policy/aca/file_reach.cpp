#include "policy/aca/file_reach.h"

#include <algorithm>
#include <bit>

#include "aca/base/path.h"
#include "policy/aca/file_permissions.h"
#include "policy/aca/gain.h"

namespace aca::rules {
namespace {

// A tree can hold files of any owner, so both cases are compared: the caller's in the low half.
std::uint32_t by_owner(PermissionMask own, PermissionMask others) {
  return own | std::uint32_t{others} << kMostPermissions;
}

// Something that a name is granted beneath `richer` and not beneath `poorer`.
std::optional<TreeDifference> compare_trees_in_run(const PathRules& rules, std::string_view poorer,
                                                   std::string_view richer,
                                                   std::uint32_t that_count, bool is_clean) {
  const auto counted = [&](const Grants& grants, bool only_denies) {
    if (grants.needs_clean_run && !is_clean) {
      return 0U;
    }
    const PermissionMask others = only_denies ? grants.allowed : file::granted_to_others(grants);
    return by_owner(grants.allowed, others) & that_count;
  };
  const auto granted = [&](const SpecTable::Entry& entry) {
    return counted(rules.grants()[entry.rule], entry.doubtful);
  };
  const Gain gain =
      find_gain_beneath(rules.table(), poorer, richer, granted, counted(rules.unmatched(), false));
  if (gain.kind == Gain::Kind::None) {
    return std::nullopt;
  }
  const bool found = gain.kind == Gain::Kind::Found;
  const auto bit = static_cast<unsigned>(std::countr_zero(found ? gain.grants : that_count));
  const auto permission = static_cast<Permission>(bit % kMostPermissions);
  const std::string name = found ? join_path(poorer, gain.name) : std::string(poorer);
  return TreeDifference{permission, &rules.deciding(name, permission, nullptr)};
}

// While the run is clean, and afterwards.
std::optional<TreeDifference> compare_trees(const PathRules& rules, std::string_view poorer,
                                            std::string_view richer, std::uint32_t that_count) {
  const auto found = compare_trees_in_run(rules, poorer, richer, that_count, true);
  const bool can_change = rules.unmatched().needs_clean_run ||
                          std::ranges::any_of(rules.grants(), &Grants::needs_clean_run);
  return found || !can_change ? found
                              : compare_trees_in_run(rules, poorer, richer, that_count, false);
}

}  // namespace

std::optional<TreeDifference> gain_by_moving(const PathRules& rules, std::string_view from,
                                             std::string_view to, PermissionMask that_count) {
  return compare_trees(rules, from, to, by_owner(that_count, that_count));
}

std::optional<TreeDifference> planting_by_moving(const PathRules& rules, std::string_view from,
                                                 std::string_view to) {
  return compare_trees(rules, to, from, by_owner(mask_of(file::Write), mask_of()));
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
