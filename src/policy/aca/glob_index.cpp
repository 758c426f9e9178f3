#include "policy/aca/glob_index.h"

#include <algorithm>

#include "aca/base/path.h"

namespace aca::rules {
namespace {

// Only a ceiling: RE2 takes memory as the paths it sees call for it.
std::int64_t pattern_memory_for(std::size_t patterns) {
  return (4 << 20) + static_cast<std::int64_t>(patterns) * 2048;
}

GlobIndex::Id earliest(const std::vector<GlobIndex::Id>& ids, const GlobIndex::Filter& wanted,
                       GlobIndex::Id best) {
  for (const GlobIndex::Id id : ids) {
    if (id >= best || wanted(id)) {
      return std::min(id, best);
    }
  }
  return best;
}

}  // namespace

GlobIndex::GlobIndex(std::vector<Glob> globs, std::optional<std::int64_t> pattern_memory)
    : globs_(std::move(globs)) {
  std::vector<std::string> regexes;
  for (Id id = 0; id < globs_.size(); ++id) {
    Node& node = make_node(globs_[id].literal_path());
    const Glob::Shape shape = globs_[id].shape();
    if (shape == Glob::Shape::Exact || shape == Glob::Shape::Tree) {
      node.itself.push_back(id);
    }
    if (shape == Glob::Shape::Beneath || shape == Glob::Shape::Tree) {
      node.beneath.push_back(id);
    }
    if (shape == Glob::Shape::Other) {
      node.patterns.push_back(id);
      patterns_.push_back(id);
      regexes.push_back(globs_[id].regex());
    }
  }
  if (!regexes.empty()) {
    pattern_set_.emplace(regexes, pattern_memory.value_or(pattern_memory_for(regexes.size())));
  }
}

GlobIndex::Id GlobIndex::first(std::string_view text, const Filter& wanted) const {
  Id best = kNone;
  Id least_pattern = kNone;
  std::string_view rest = text;
  for (const Node* node = nodes_.data(); node != nullptr; node = child(*node, rest)) {
    best = earliest(rest.empty() ? node->itself : node->beneath, wanted, best);
    if (!node->patterns.empty()) {
      least_pattern = std::min(least_pattern, node->patterns.front());
    }
  }
  return least_pattern < best ? first_pattern(text, wanted, best) : best;
}

GlobIndex::Id GlobIndex::first_pattern(std::string_view text, const Filter& wanted, Id best) const {
  std::vector<int> matches;
  if (!pattern_set_->match(text, matches)) {
    return earliest(patterns_, [&](Id id) { return wanted(id) && globs_[id].matches(text); }, best);
  }
  for (const int match : matches) {
    if (const Id id = patterns_[static_cast<std::size_t>(match)]; id < best && wanted(id)) {
      best = id;
    }
  }
  return best;
}

std::vector<GlobIndex::Id> GlobIndex::candidates_beneath(std::string_view directory) const {
  std::vector<Id> ids;
  const auto add = [&](const std::vector<Id>& more) {
    ids.insert(ids.end(), more.begin(), more.end());
  };
  const Node* node = nodes_.data();
  for (; node != nullptr && !directory.empty(); node = child(*node, directory)) {
    add(node->beneath);
    add(node->patterns);
  }
  for (std::vector<const Node*> pending(node != nullptr ? 1 : 0, node); !pending.empty();) {
    node = pending.back();
    pending.pop_back();
    add(node->itself);
    add(node->beneath);
    add(node->patterns);
    for (const auto& [name, index] : node->children) {
      pending.push_back(&nodes_[index]);
    }
  }
  std::ranges::sort(ids);
  ids.erase(std::unique(ids.begin(), ids.end()), ids.end());
  return ids;
}

GlobIndex::Node& GlobIndex::make_node(std::string_view path) {
  std::size_t index = 0;
  for (const std::string_view name : components_of(path)) {
    index = nodes_[index].children.try_emplace(std::string(name), nodes_.size()).first->second;
    if (index == nodes_.size()) {
      nodes_.emplace_back();
    }
  }
  return nodes_[index];
}

const GlobIndex::Node* GlobIndex::child(const Node& node, std::string_view& rest) const {
  if (rest.empty() || node.children.empty()) {
    return nullptr;
  }
  const std::size_t end = std::min(rest.find('/', 1), rest.size());
  const auto found = node.children.find(rest.substr(1, end - 1));
  rest.remove_prefix(end);
  return found == node.children.end() ? nullptr : &nodes_[found->second];
}

}  // namespace aca::rules
