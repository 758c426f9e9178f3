#pragma once

#include <cstddef>
#include <map>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "policy/aca/file_permissions.h"

namespace aca::learn {

using rules::PermissionMask;

// What a run did with one name.
struct Use {
  PermissionMask needed = 0;
  // Used too, but `base` allows it. That matters only to a rule that would hide `base`.
  PermissionMask given = 0;
  bool entered = false;
  bool created = false;
  bool removed = false;
  bool is_private = false;  // Created for its owner alone, as by mkstemp and mkdtemp.
  bool is_directory = false;
  bool is_link = false;

  Use& operator|=(const Use& other);
};

struct Node {
  Use use;
  // Needed somewhere beneath, by names that are forgotten.
  PermissionMask beneath = 0;
  // A directory that has moved, so one rule must speak for all of it.
  bool is_whole = false;
  std::size_t descendants = 0;
  std::map<std::string, Node, std::less<>> children;
};

// A rename or a hard link: `from` must have whatever of `guarded` that `to` has.
struct Move {
  std::string from;
  std::string to;
  PermissionMask guarded = 0;

  auto operator<=>(const Move&) const = default;
};

// The names that a run has used, in bounded memory: past the limit, the fullest directory is
// remembered as a whole.
class Usage {
 public:
  explicit Usage(std::size_t most_names = 20'000) : most_names_(most_names) {}

  void add(std::string_view path, const Use& use);
  void add_move(const Move& move, bool of_directory);
  void add_process(pid_t pid);

  const Node& root() const { return root_; }
  const std::set<Move>& moves() const { return moves_; }
  bool is_process(std::string_view digits) const;

 private:
  // The node of the path, or of the ancestor that stands for it, which the flag then says.
  std::pair<Node*, bool> reach(std::string_view path);

  std::size_t most_names_;
  Node root_;
  std::set<Move> moves_;
  std::vector<bool> processes_;
};

}  // namespace aca::learn
