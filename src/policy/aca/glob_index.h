#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "policy/aca/glob.h"
#include "policy/aca/pattern_set.h"

namespace aca::rules {

// Finds the first of many globs that matches a path, in a time that hardly depends on how many
// there are. Names and trees hang in a tree of path components; the rest form one pattern set.
class GlobIndex {
 public:
  using Id = std::uint32_t;  // A glob's position in the list.
  using Filter = std::function<bool(Id)>;
  static constexpr Id kNone = UINT32_MAX;

  GlobIndex() = default;
  explicit GlobIndex(std::vector<Glob> globs, std::optional<std::int64_t> pattern_memory = {});

  const Glob& operator[](Id id) const { return globs_[id]; }

  // Of those that match and pass the filter. The text is a path as globs see it.
  Id first(std::string_view text, const Filter& wanted) const;
  // In order, every glob that matches a name beneath the directory, and maybe some more.
  std::vector<Id> candidates_beneath(std::string_view directory) const;

 private:
  struct NameHash : std::hash<std::string_view> {
    using is_transparent = void;
  };

  struct Node {
    std::unordered_map<std::string, std::size_t, NameHash, std::equal_to<>> children;
    std::vector<Id> itself;    // They match this name.
    std::vector<Id> beneath;   // They match every name beneath it.
    std::vector<Id> patterns;  // Their literal part ends here.
  };

  Node& make_node(std::string_view path);
  // Takes one "/name" off `rest`; null if there is no such child.
  const Node* child(const Node& node, std::string_view& rest) const;
  Id first_pattern(std::string_view text, const Filter& wanted, Id best) const;

  std::vector<Glob> globs_;
  std::vector<Node> nodes_{1};
  std::vector<Id> patterns_;
  std::optional<PatternSet> pattern_set_;
};

}  // namespace aca::rules
