#include "policy/labels/mac_rules.h"

#include <sys/sysmacros.h>

#include <algorithm>

#include <fmt/core.h>

#include "aca/base/path.h"
#include "aca/policy/object_file.h"
#include "aca/policy/stored_labels.h"
#include "policy/aca/gain.h"
#include "policy/aca/grants.h"
#include "policy/words.h"

namespace aca::rules {
namespace {

// Such as "secret:hr" or "any|log=1".
MacRule read_mac_rule(const Rule& rule, const Levels& levels) {
  MacRule read{.place = rule.place.file_and_line(), .tag = rule.tag};
  const std::string_view text = rule.permissions.text;
  const std::size_t bar = text.find('|');
  if (bar != std::string_view::npos) {
    read.log_level = parse_log_level(rule.permissions, text.substr(bar + 1));
  }
  if (const std::string_view label = trim_spaces(text.substr(0, bar)); label != kAnyLabel) {
    read.label = rule.permissions.place_of(label).blame([&] { return levels.parse(label); });
  }
  return read;
}

std::vector<MacRule> read_mac_rules(const ControlSource& source, const Levels& levels) {
  std::vector<MacRule> rules;
  rules.reserve(source.rules.size() + 1);
  for (const Rule* rule : source.rules) {
    rules.push_back(read_mac_rule(*rule, levels));
  }
  if (source.unmatched != nullptr) {
    rules.push_back(read_mac_rule(*source.unmatched, levels));
  }
  return rules;
}

// null, zero, full, random and urandom keep nothing, and a terminal is the user.
bool is_exempt_device(const FileInfo& file) {
  const unsigned kind = major(file.special_device);
  const unsigned unit = minor(file.special_device);
  const bool keeps_nothing = kind == 1 && (unit == 3 || unit == 5 || (unit >= 7 && unit <= 9));
  const bool is_terminal = kind == 4 || (kind == 5 && unit <= 2) || (kind >= 136 && kind <= 143);
  return S_ISCHR(file.mode) && (keeps_nothing || is_terminal);
}

// Another directory, with another label, could have come to its last path.
bool has_lost_its_name(const Object& file) {
  const bool carries_data = S_ISFIFO(file.info->mode) || S_ISSOCK(file.info->mode);
  return carries_data && file.is_anchor && !open_object({.path = file.path, .info = file.info});
}

// A rule's label is the least that a file under it can have.
FileLabel raised_to(FileLabel ruled, const Label& own) {
  ruled.floor = upper_bound_of(ruled.floor, own);
  ruled.ceiling = ruled.ceiling ? upper_bound_of(*ruled.ceiling, own) : own;
  return ruled;
}

}  // namespace

MacRules::MacRules(const ControlSource& source, Levels levels)
    : levels_(std::move(levels)),
      rules_(read_mac_rules(source, levels_)),
      has_unmatched_(source.unmatched != nullptr),
      table_(specs_of(source.rules), source.context) {}

bool MacRules::has_own_rule(std::string_view path, const Subject& subject) const {
  return table_.find(path, &subject, [](const auto& entry) { return !entry.doubtful; }) != nullptr;
}

FileLabel MacRules::label_of_name(std::string_view path, const Subject& subject) const {
  FileLabel found{.floor = levels_.lowest()};
  for (const SpecTable::Entry* entry : table_.binding(path, &subject)) {
    const MacRule* rule = entry != nullptr ? &rules_[entry->rule] : unmatched();
    found.rule = found.rule != nullptr ? found.rule : rule;
    if (const auto label = rule != nullptr ? rule->label : levels_.lowest()) {
      found.floor = upper_bound_of(found.floor, *label);
      found.ceiling = found.ceiling ? lower_bound_of(*found.ceiling, *label) : *label;
    }
  }
  return found;
}

FileLabel MacRules::with_stored(FileLabel ruled, const Result<Fd>& file) const {
  const auto stored = file ? read_stored_label(*file, kLabelAttribute) : file.error();
  if (!stored) {
    if (const int error = stored.error().code; error != ENODATA) {
      ruled.fault = "its stored label cannot be read: " + describe_attribute_error(error);
    }
    return ruled;
  }
  if (*stored == kAnyLabel) {
    if (ruled.floor.is_lowest()) {
      ruled.ceiling.reset();
    }
    return ruled;
  }
  try {
    return raised_to(ruled, levels_.parse(*stored));
  } catch (const Error& error) {
    ruled.fault = fmt::format("its stored label is not valid: {}", error.what());
    return ruled;
  }
}

// Nothing unless the path is in a process's directory of /proc.
std::optional<Label> MacRules::label_of_process_file(std::string_view path,
                                                     const Subject& subject) const {
  const std::optional<pid_t> process = process_of_path(path);
  if (!process) {
    return std::nullopt;
  }
  const Standing* standing = subject.standing_of(*process);
  return standing != nullptr ? standing->label : levels_.lowest();
}

FileLabel MacRules::label_at(const Object& file, const Object& place,
                             const Subject& subject) const {
  if (!place.path.starts_with('/')) {
    return lowest();
  }
  FileLabel ruled = label_of_name(place.path, subject);
  if (const auto owner = label_of_process_file(place.path, subject)) {
    return raised_to(std::move(ruled), *owner);
  }
  if (!file.info) {
    return raised_to(std::move(ruled), subject.standing().label);
  }
  if (can_store_labels(*file.info)) {
    return with_stored(std::move(ruled), open_object(file));
  }
  const bool is_ruled = has_own_rule(place.path, subject);
  if (is_exempt_device(*file.info) && !is_ruled) {
    return {.floor = levels_.lowest()};
  }
  if (!is_ruled && has_own_rule(parent_of(place.path), subject)) {
    ruled = label_of_name(parent_of(place.path), subject);
  }
  if (has_lost_its_name(file)) {
    ruled.fault = "it has lost its name, and with that its directory's label";
    return ruled;
  }
  return with_stored(std::move(ruled), open_directory_of(place));
}

FileLabel MacRules::label_of_directory(const Object& entry, const Subject& subject) const {
  FileLabel ruled = label_of_name(parent_of(entry.path), subject);
  const auto directory = open_directory_of(entry);
  // Then the path has led nowhere, and the call is to fail for that.
  const bool is_unreached = !directory && !entry.info && !entry.anchor;
  return is_unreached ? ruled : with_stored(std::move(ruled), directory);
}

// Two labels differ if some rule's label can read or write the one and not the other.
bool MacRules::differ_beneath(std::string_view from, std::string_view to) const {
  std::vector<Label> probes{levels_.lowest()};
  for (const MacRule& rule : rules_) {
    if (rule.label && std::ranges::count(probes, *rule.label) == 0) {
      probes.push_back(*rule.label);
    }
  }
  return std::ranges::any_of(probes, [&](const Label& probe) {
    const auto granted_by = [&](const MacRule* rule) -> std::uint32_t {
      const auto label = rule != nullptr ? rule->label : levels_.lowest();
      return label ? (probe.dominates(*label) ? 1U : 0U) | (label->dominates(probe) ? 2U : 0U)
                   : UINT32_MAX;
    };
    const auto gains = [&](std::string_view before, std::string_view after) {
      const auto granted = [&](const auto& entry) { return granted_by(&rules_[entry.rule]); };
      return find_gain_beneath(table_, before, after, granted, granted_by(unmatched())).kind !=
             Gain::Kind::None;
    };
    return gains(from, to) || gains(to, from);
  });
}

}  // namespace aca::rules
