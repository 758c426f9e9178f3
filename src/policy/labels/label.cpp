#include "aca/policy/label.h"

#include <algorithm>

#include <fmt/core.h>

#include "aca/base/error.h"
#include "policy/words.h"

namespace aca {
namespace {

constexpr std::size_t kLongestLabelName = 64;

bool fits_in_label_name(char byte) {
  return (byte >= 'a' && byte <= 'z') || (byte >= 'A' && byte <= 'Z') ||
         (byte >= '0' && byte <= '9') || byte == '_' || byte == '-' || byte == '.';
}

std::string checked_name(std::string_view kind, std::string_view text) {
  const std::string_view name = trim_spaces(text);
  if (name.empty()) {
    throw Error(fmt::format("a {} is missing", kind));
  }
  if (name.size() > kLongestLabelName || !std::ranges::all_of(name, fits_in_label_name)) {
    throw Error(fmt::format("{} is no {}: that is up to {} letters, digits, '_', '-' and '.'",
                            in_quotes(name), kind, kLongestLabelName));
  }
  return std::string(name);
}

std::vector<std::string> checked_names(std::string_view kind, std::string_view list) {
  std::vector<std::string> names;
  for (std::size_t start = 0, end = 0; end != std::string_view::npos; start = end + 1) {
    end = list.find(',', start);
    names.push_back(checked_name(kind, list.substr(start, end - start)));
  }
  return names;
}

std::string level_in(std::string_view label) {
  return checked_name("level", label.substr(0, label.find(':')));
}

}  // namespace

bool Label::dominates(const Label& other) const {
  return rank >= other.rank && std::ranges::includes(categories, other.categories);
}

std::string Label::text() const {
  return categories.empty() ? level : level + ':' + list_of(categories);
}

Label upper_bound_of(const Label& one, const Label& other) {
  Label bound = one.rank >= other.rank ? one : other;
  bound.categories.insert(one.categories.begin(), one.categories.end());
  bound.categories.insert(other.categories.begin(), other.categories.end());
  return bound;
}

Label lower_bound_of(const Label& one, const Label& other) {
  Label bound = one.rank <= other.rank ? one : other;
  std::erase_if(bound.categories, [&](const std::string& category) {
    return !one.categories.contains(category) || !other.categories.contains(category);
  });
  return bound;
}

Levels::Levels(std::string_view list) : names_(checked_names("level", list)) {
  std::set<std::string_view> seen;
  for (const std::string& name : names_) {
    if (name == kAnyLabel) {
      throw Error("'any' is no level: by itself it exempts a file, and no process can have it");
    }
    if (!seen.insert(name).second) {
      throw Error(fmt::format("the level {} is there twice", in_quotes(name)));
    }
  }
}

Levels Levels::named_in(std::string_view label) {
  return Levels(level_in(label));
}

Label Levels::parse(std::string_view label) const {
  Label parsed = named_in(label).lowest();
  parsed.rank = static_cast<std::size_t>(std::ranges::find(names_, parsed.level) - names_.begin());
  if (parsed.rank == names_.size()) {
    const std::vector<std::string_view> choices(names_.begin(), names_.end());
    throw Error(unknown_word("level", parsed.level, choices));
  }
  if (const std::size_t colon = label.find(':'); colon != std::string_view::npos) {
    const std::vector<std::string> names = checked_names("category", label.substr(colon + 1));
    parsed.categories = {names.begin(), names.end()};
  }
  return parsed;
}

Marks parse_marks(std::string_view list) {
  const std::vector<std::string> names = checked_names("mark", list);
  return {names.begin(), names.end()};
}

bool add_marks(Marks& marks, const Marks& more) {
  const std::size_t known = marks.size();
  marks.insert(more.begin(), more.end());
  return marks.size() > known;
}

std::string list_of(const std::set<std::string>& names) {
  std::string list;
  for (const std::string& name : names) {
    list.append(list.empty() ? "" : ",").append(name);
  }
  return list;
}

}  // namespace aca
