#include "policy/learn/file_rules.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <functional>
#include <tuple>

#include "aca/base/path.h"
#include "policy/aca/glob_index.h"
#include "policy/learn/cover.h"

namespace aca::learn {
namespace {

using rules::Glob;
using rules::GlobIndex;

constexpr PermissionMask kEntering = rules::mask_of(rules::file::Read);
// From the tightest to the shortest.
constexpr std::array<Thresholds, 4> kAttempts{
    {{4, 24, SIZE_MAX}, {3, 12, SIZE_MAX}, {2, 6, 40}, {2, 2, 20}}};

void visit_names(const Node& node, const std::string& path,
                 const std::function<void(const std::string&, const Use&)>& visit) {
  visit(path, node.use);
  for (const auto& [name, child] : node.children) {
    visit_names(child, join_path(path, name), visit);
  }
}

// What the trees around a pattern allow.
PermissionMask inherited(const Cover& cover, const std::string& pattern) {
  PermissionMask mask = 0;
  const std::string as_tree = pattern.ends_with('/') ? pattern : pattern + '/';
  for (std::size_t end = 0; (end = as_tree.find('/', end) + 1) != 0;) {
    const auto tree = cover.find(as_tree.substr(0, end));
    mask |= tree != cover.end() && tree->first != pattern ? tree->second : PermissionMask{0};
  }
  return mask;
}

// A directory on the way to something allowed can be entered anyway.
void allow_entering(Cover& cover, const Usage& usage, const Places& places) {
  visit_names(usage.root(), "/", [&](const std::string& path, const Use& use) {
    if (!use.entered) {
      return;
    }
    const std::string pattern = pattern_of(path, usage, places);
    const std::string tree = path == "/" ? path : pattern + '/';
    const auto next = cover.upper_bound(tree);
    if (cover.contains(tree)) {
      cover[tree] |= kEntering;
    } else if (next == cover.end() || !next->first.starts_with(tree) ||
               inherited(cover, pattern) != 0) {
      cover[pattern] |= kEntering;
    }
  });
}

// The first rule that matches decides, so a tree comes after all that lies in it.
auto rank_of(const FileRule& rule, const Places& places) {
  const Place* first = places.all().data();
  const auto section = rule.place != nullptr ? rule.place - first : std::ssize(places.all());
  return std::tuple(!rule.is_program, section,
                    rule.pattern.ends_with('/') ? rule.pattern + '\xff' : rule.pattern);
}

std::vector<FileRule> rules_of(const Cover& cover, const Places& places) {
  std::vector<FileRule> list;
  for (const auto& [pattern, mask] : cover) {
    const Place* place = places.holding(pattern);
    list.push_back(
        {pattern, static_cast<PermissionMask>(mask | inherited(cover, pattern)), place,
         place == nullptr && (mask & rules::file::kAnyExec) != 0 && !pattern.ends_with('/')});
  }
  std::ranges::sort(list, {}, [&](const FileRule& rule) { return rank_of(rule, places); });
  return list;
}

// Gives the rule that decides on each name all that the name needs, also so as not to launder.
void complete(std::vector<FileRule>& list, const Usage& usage) {
  std::vector<Glob> globs;
  globs.reserve(list.size());
  for (const FileRule& rule : list) {
    globs.push_back(Glob::of_file_spec(rule.pattern));
  }
  const GlobIndex index(std::move(globs));
  PermissionMask left_to_base = 0;
  const auto allowed_on = [&](std::string_view path) -> PermissionMask& {
    const auto id = index.first(rules::glob_text(path), [](GlobIndex::Id) { return true; });
    return id != GlobIndex::kNone ? list[id].allowed : left_to_base = 0;
  };
  visit_names(usage.root(), "/", [&](const std::string& path, const Use& use) {
    allowed_on(path) |= use.needed | use.given;
  });
  for (bool has_changed = true; std::exchange(has_changed, false);) {
    for (const Move& move : usage.moves()) {
      const PermissionMask gained = allowed_on(move.to) & move.guarded;
      PermissionMask& source = allowed_on(move.from);
      has_changed |= &source != &left_to_base && (gained & ~source) != 0;
      source |= gained;
    }
  }
}

// A rule hides the trees around it: it must allow all that they do, and is of use only if it adds.
void keep_what_adds(std::vector<FileRule>& list) {
  Cover cover;
  for (const FileRule& rule : list) {
    cover[rule.pattern] = rule.allowed;
  }
  std::erase_if(list, [&](const FileRule& rule) {
    return (rule.allowed & ~inherited(cover, rule.pattern)) == 0;
  });
  for (FileRule& rule : list) {
    rule.allowed |= inherited(cover, rule.pattern);
  }
}

}  // namespace

std::vector<FileRule> generalise(const Usage& usage, const Places& places, std::size_t wanted) {
  std::vector<FileRule> list;
  for (const Thresholds& thresholds : kAttempts) {
    Cover cover = cover_of(usage, places, thresholds);
    allow_entering(cover, usage, places);
    list = rules_of(cover, places);
    complete(list, usage);
    keep_what_adds(list);
    complete(list, usage);
    if (list.size() <= wanted) {
      break;
    }
  }
  return list;
}

}  // namespace aca::learn
