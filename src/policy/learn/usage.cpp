#include "policy/learn/usage.h"

#include <algorithm>
#include <climits>

#include "aca/base/path.h"
#include "policy/words.h"

namespace aca::learn {
namespace {

constexpr std::size_t kDeepestName = 64;
constexpr std::size_t kWorthFolding = 64;
constexpr PermissionMask kMereReading = rules::mask_of(rules::file::Read);

// Takes the permissions of `mask` from all names beneath, and drops those that have no others.
PermissionMask take_from_beneath(Node& node, PermissionMask mask) {
  PermissionMask taken = 0;
  node.descendants = 0;
  for (auto next = node.children.begin(); next != node.children.end();) {
    Node& child = next->second;
    taken |= take_from_beneath(child, mask);
    taken |= (child.use.needed | child.use.given | child.beneath) & mask;
    taken |= child.use.entered ? kMereReading : PermissionMask{0};
    child.use.needed &= static_cast<PermissionMask>(~mask);
    child.beneath &= static_cast<PermissionMask>(~mask);
    if (child.use.needed == 0 && child.beneath == 0 && child.children.empty()) {
      next = node.children.erase(next);
    } else {
      node.descendants += child.descendants + 1;
      ++next;
    }
  }
  return taken;
}

// Reads go first, so that one written file does not make a tree that was only read writable.
void fold_fullest(Node& node) {
  const auto size_of = [](const auto& entry) { return entry.second.descendants; };
  Node& fullest = std::ranges::max_element(node.children, {}, size_of)->second;
  const std::size_t before = node.descendants;
  if (fullest.descendants >= kWorthFolding) {
    node.descendants -= fullest.descendants;
    fold_fullest(fullest);
    node.descendants += fullest.descendants;
    return;
  }
  node.beneath |= take_from_beneath(node, kMereReading);
  if (node.descendants > before / 2) {
    node.beneath |= take_from_beneath(node, UINT16_MAX);
  }
}

}  // namespace

Use& Use::operator|=(const Use& other) {
  needed |= other.needed;
  given |= other.given;
  entered |= other.entered;
  created |= other.created;
  removed |= other.removed;
  is_private |= other.is_private;
  is_directory |= other.is_directory;
  is_link |= other.is_link;
  return *this;
}

std::pair<Node*, bool> Usage::reach(std::string_view path) {
  while (root_.descendants > most_names_) {
    fold_fullest(root_);
  }
  std::vector<Node*> way{&root_};
  std::size_t length = 0;
  for (const std::string_view name : components_of(path)) {
    length += name.size() + 1;
    if (way.size() > kDeepestName || length > PATH_MAX) {
      return {way.back(), true};
    }
    const auto [child, is_new] = way.back()->children.try_emplace(std::string(name));
    for (Node* ancestor : way) {
      ancestor->descendants += is_new ? 1U : 0U;
    }
    way.push_back(&child->second);
  }
  return {way.back(), false};
}

void Usage::add(std::string_view path, const Use& use) {
  if (const auto [node, stands_in] = reach(path); stands_in) {
    node->beneath |= use.needed | use.given;
    node->beneath |= use.entered ? kMereReading : PermissionMask{0};
  } else {
    node->use |= use;
  }
}

void Usage::add_move(const Move& move, bool of_directory) {
  if (of_directory) {
    reach(move.from).first->is_whole = true;
    reach(move.to).first->is_whole = true;
  }
  if (moves_.size() < most_names_ / 4 && move.from.size() + move.to.size() < PATH_MAX) {
    moves_.insert(move);
  } else if (!moves_.contains(move)) {
    add(move.from, {.needed = move.guarded});
  }
}

void Usage::add_process(pid_t pid) {
  const auto index = static_cast<std::size_t>(pid);
  processes_.resize(std::max(processes_.size(), index + 1));
  processes_[index] = true;
}

bool Usage::is_process(std::string_view digits) const {
  const auto number = parse_decimal<std::size_t>(digits);
  return number && *number < processes_.size() && processes_[*number];
}

}  // namespace aca::learn
