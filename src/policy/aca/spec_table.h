#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string_view>
#include <vector>

#include "policy/aca/document.h"
#include "policy/aca/glob_index.h"

namespace aca::rules {

// The file specs of a list of rules, each under every name that its symlinks give it.
class SpecTable {
 public:
  struct Entry {
    std::size_t rule;  // Its position in the list.
    bool doubtful;     // Good only for denials: see Spellings.
    bool own_process;  // It starts with /proc/self.
  };

  using Filter = std::function<bool(const Entry&)>;

  // Fails at the place of a bad spec, and warns of links and of specs that can never decide.
  SpecTable(std::span<const Value> specs, const LoadContext& context);

  // The first that matches and passes the filter, or null. /proc/self is the `subject`'s.
  const Entry* find(std::string_view path, const Subject* subject, const Filter& wanted) const;
  // All that hold for the path: any that match only through a doubtful link, which can add refusals
  // but lift none, and last the first other one to match, or null.
  std::vector<const Entry*> binding(std::string_view path, const Subject* subject) const;

  const std::vector<Entry>& entries() const { return entries_; }
  const GlobIndex& globs() const { return globs_; }
  // The first rule that matches every path, if one does.
  std::optional<std::size_t> catch_all() const;

 private:
  std::optional<std::size_t> rule_that_hides(GlobIndex::Id id) const;
  void warn_of_hidden(std::span<const Value> specs, const LoadContext& context) const;

  std::vector<Entry> entries_;  // By the ids of their globs.
  GlobIndex globs_;
};

// The specs of rules whose spec is a file spec and nothing more.
std::vector<Value> specs_of(std::span<const Rule* const> rules);

}  // namespace aca::rules
