#include "policy/learn/cover.h"

#include <algorithm>
#include <cstdint>

#include "aca/base/path.h"
#include "policy/learn/file_rules.h"
#include "policy/learn/names.h"
#include "policy/words.h"

namespace aca::learn {
namespace {

using namespace rules::file;
using rules::mask_of;

// With this many subdirectories in use, a directory is used though none of its own files is.
constexpr std::size_t kManyBranches = 8;

std::string name_pattern(std::string_view directory, std::string_view name, const Use& use,
                         const Usage& usage, const Places& places) {
  if (is_within(directory, "/proc") && parse_decimal<unsigned>(name)) {
    return "[0-9]*";
  }
  std::string pattern = quoted_pattern(name);
  if (use.created) {
    const Signs signs{use.removed || places.is_temporary(directory), use.is_private,
                      [&](std::string_view digits) { return usage.is_process(digits); },
                      places.is_temporary(directory)};
    pattern = made_up_pattern(name, signs);
  }
  return use.is_link && pattern == quoted_pattern(name) ? link_pattern(name) : pattern;
}

void add_all(Cover& cover, const Cover& more) {
  for (const auto& [pattern, mask] : more) {
    cover[pattern] |= mask;
  }
}

// Covers one kind of permission.
struct Coverer {
  const Usage& usage;
  const Places& places;
  PermissionMask kind;
  std::size_t threshold;
  std::size_t shared_threshold;

  // What the run did in one directory.
  struct Survey {
    Cover cover;
    std::size_t branches = 0;
    bool is_used_directly = false;
  };

  Cover cover(const Node& node, const std::string& path, const std::string& pattern) const {
    Survey survey;
    const auto take = [&](const std::string& spec, PermissionMask mask) {
      if ((mask & kind) != 0) {
        survey.cover[spec] |= mask & kind;
      }
    };
    take(pattern.empty() ? "/." : pattern, node.use.needed);
    take(pattern + '/', node.beneath);
    survey.is_used_directly = !survey.cover.empty() || places.is_cwd(path);
    for (const auto& [name, child] : node.children) {
      const Cover part = cover(child, join_path(path, name),
                               pattern + '/' + name_pattern(path, name, child.use, usage, places));
      survey.branches += part.empty() ? 0U : 1U;
      // Listing a subdirectory is no use of this one.
      survey.is_used_directly |=
          (child.use.needed & kind) != 0 && (!child.use.is_directory || child.use.created);
      add_all(survey.cover, part);
    }
    if (!node.is_whole && (survey.cover.empty() || !becomes_tree(node, path, survey))) {
      return survey.cover;
    }
    PermissionMask all = 0;
    for (const auto& [spec, mask] : survey.cover) {
      all |= mask;
    }
    return {{pattern + '/', all}};
  }

  bool becomes_tree(const Node& node, std::string_view path, const Survey& survey) const {
    if ((node.beneath & kind) != 0) {
      return true;
    }
    if (places.is_shared(path)) {
      return !places.holds_home(path) && survey.branches >= shared_threshold &&
             survey.cover.size() >= shared_threshold;
    }
    if (node.use.created && node.use.is_directory) {
      return true;
    }
    return survey.cover.size() >= threshold &&
           (survey.is_used_directly || survey.branches >= kManyBranches);
  }
};

}  // namespace

Cover cover_of(const Usage& usage, const Places& places, const Thresholds& thresholds) {
  Cover cover;
  const auto add = [&](PermissionMask kind, std::size_t threshold, std::size_t shared_threshold) {
    add_all(cover,
            Coverer{usage, places, kind, threshold, shared_threshold}.cover(usage.root(), "/", ""));
  };
  add(mask_of(Read), thresholds.files, thresholds.shared);
  add(mask_of(Write, Unlink, Mknod, Link, Chmod, Chown), thresholds.files, thresholds.shared);
  add(mask_of(Exec, ExecStatic), thresholds.programs, thresholds.shared);
  add(mask_of(ChmodPriv, ExecSetuid, Mount), SIZE_MAX, SIZE_MAX);
  return cover;
}

std::string pattern_of(std::string_view path, const Usage& usage, const Places& places) {
  const Node unknown;
  const Node* node = &usage.root();
  std::string directory = "/";
  std::string pattern;
  for (const std::string_view name : components_of(path)) {
    const auto child = node->children.find(name);
    node = child != node->children.end() ? &child->second : &unknown;
    pattern += '/' + name_pattern(directory, name, node->use, usage, places);
    directory = join_path(directory, name);
  }
  return pattern.empty() ? "/." : pattern;
}

}  // namespace aca::learn
