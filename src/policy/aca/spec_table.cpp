#include "policy/aca/spec_table.h"

#include <algorithm>

#include <fmt/core.h>

#include "aca/base/path.h"
#include "policy/aca/hidden_rules.h"
#include "policy/aca/spec_links.h"
#include "policy/words.h"

namespace aca::rules {
namespace {

constexpr std::string_view kOwnProcess = "/proc/self";
constexpr std::string_view kOwnThread = "/proc/thread-self";

Glob parse_file_spec(const Value& spec) {
  std::string pattern = spec.pattern;
  if (is_within(pattern, kOwnThread)) {  // Threads are not told apart.
    pattern.replace(0, kOwnThread.size(), "/proc/self/task/[0-9]*");
  }
  return spec.place.blame([&] { return Glob::of_file_spec(pattern); });
}

void warn_of_links(const Value& spec, const Spellings& spellings, const LoadContext& context) {
  const std::string& resolved = spellings.names.back().path;
  if (!spellings.doubtful_link.empty()) {
    context.warn(spec.place,
                 fmt::format("the symlink {} could have been planted by an earlier run, so only "
                             "this rule's denials hold for {}",
                             in_quotes(spellings.doubtful_link), in_quotes(resolved)));
  } else if (spellings.names.size() > 1 && !is_shared(spec)) {
    context.warn(spec.place, fmt::format("this spec goes through a symlink, and also covers {}",
                                         in_quotes(resolved.empty() ? "/" : resolved)));
  }
}

}  // namespace

SpecTable::SpecTable(std::span<const Value> specs, const LoadContext& context) {
  if (specs.empty()) {
    return;
  }
  SpecLinks links(context.working_directory());
  std::vector<Glob> globs;
  for (std::size_t rule = 0; rule < specs.size(); ++rule) {
    const Glob glob = parse_file_spec(specs[rule]);
    const Spellings spellings = links.spell(glob.literal_path());
    for (const auto& [path, doubtful] : spellings.names) {
      globs.push_back(glob.with_literal_path(path));
      entries_.push_back({rule, doubtful, is_within(path, kOwnProcess)});
    }
    if (context.review() != nullptr) {
      warn_of_links(specs[rule], spellings, context);
    }
  }
  globs_ = GlobIndex(std::move(globs));
  if (context.review() != nullptr) {
    warn_of_hidden(specs, context);
  }
}

const SpecTable::Entry* SpecTable::find(std::string_view path, const Subject* subject,
                                        const Filter& wanted) const {
  GlobIndex::Id found =
      globs_.first(glob_text(path), [&](GlobIndex::Id id) { return wanted(entries_[id]); });
  if (subject != nullptr && path.starts_with("/proc/")) {
    if (const std::string own = "/proc/" + std::to_string(subject->pid()); is_within(path, own)) {
      const std::string alias = std::string(kOwnProcess).append(path.substr(own.size()));
      found = std::min(found, globs_.first(alias, [&](GlobIndex::Id id) {
        return entries_[id].own_process && wanted(entries_[id]);
      }));
    }
  }
  return found == GlobIndex::kNone ? nullptr : &entries_[found];
}

std::vector<const SpecTable::Entry*> SpecTable::binding(std::string_view path,
                                                        const Subject* subject) const {
  std::vector<const Entry*> found;
  const auto is_later = [&](const Entry& entry) { return found.empty() || &entry > found.back(); };
  do {
    found.push_back(find(path, subject, is_later));
  } while (found.back() != nullptr && found.back()->doubtful);
  return found;
}

std::optional<std::size_t> SpecTable::catch_all() const {
  const GlobIndex::Id id = globs_.first("", [&](GlobIndex::Id candidate) {
    return !entries_[candidate].doubtful && globs_[candidate].shape() == Glob::Shape::Tree;
  });
  return id == GlobIndex::kNone ? std::nullopt : std::optional(entries_[id].rule);
}

std::optional<std::size_t> SpecTable::rule_that_hides(GlobIndex::Id id) const {
  const Glob& glob = globs_[id];
  const GlobIndex::Id earlier =
      globs_.first(glob.completion(glob.start()), [&](GlobIndex::Id other) {
        return entries_[other].rule < entries_[id].rule && !entries_[other].doubtful &&
               covers(globs_[other], glob, "/");
      });
  return earlier == GlobIndex::kNone ? std::nullopt : std::optional(entries_[earlier].rule);
}

// Requests carry resolved names, so a rule's last trusted spelling is the one that matters.
void SpecTable::warn_of_hidden(std::span<const Value> specs, const LoadContext& context) const {
  for (GlobIndex::Id id = 0; id < entries_.size(); ++id) {
    const Entry& entry = entries_[id];
    const bool is_last = id + 1 == entries_.size() || entries_[id + 1].rule != entry.rule ||
                         entries_[id + 1].doubtful;
    if (const auto earlier = is_last && !entry.doubtful ? rule_that_hides(id) : std::nullopt) {
      warn_hidden(specs[entry.rule], specs[*earlier].place.file_and_line(), context);
    }
  }
}

std::vector<Value> specs_of(std::span<const Rule* const> rules) {
  std::vector<Value> specs;
  specs.reserve(rules.size());
  for (const Rule* rule : rules) {
    specs.push_back(rule->spec);
  }
  return specs;
}

}  // namespace aca::rules
