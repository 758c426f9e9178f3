#include "policy/aca/readable_trees.h"

#include "policy/aca/file_permissions.h"

namespace aca::rules {

std::optional<std::vector<ReadableTree>> readable_trees_of(const PathRules& rules) {
  if (rules.unmatched().allowed != 0) {
    return std::nullopt;
  }
  std::vector<ReadableTree> trees;
  const SpecTable& table = rules.table();
  for (GlobIndex::Id id = 0; id < table.entries().size(); ++id) {
    const SpecTable::Entry& entry = table.entries()[id];
    const Grants& grants = rules.grants()[entry.rule];
    const Glob::Shape shape = table.globs()[id].shape();
    if (!grants.allows(file::Read) || (grants.allowed & ~file::kAll) != 0 ||
        (shape != Glob::Shape::Exact && shape != Glob::Shape::Tree)) {
      return std::nullopt;
    }
    if (!entry.doubtful) {
      const std::string path = table.globs()[id].literal_path();
      trees.push_back(
          {.path = path.empty() ? "/" : path,
           .is_whole_tree = shape == Glob::Shape::Tree,
           .can_be_created = (grants.allowed & mask_of(file::Write, file::Link, file::Mknod)) != 0,
           .can_be_removed = grants.allows(file::Unlink)});
    }
  }
  return trees;
}

}  // namespace aca::rules
