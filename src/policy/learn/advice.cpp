#include "aca/policy/advice.h"

#include <algorithm>

#include <fmt/core.h>

#include "aca/base/path.h"
#include "policy/aca/allowance.h"
#include "policy/learn/file_rules.h"
#include "policy/learn/policy_text.h"

namespace aca {
namespace {

struct Suggestion {
  std::string_view type;
  std::string spec;
  std::vector<std::string_view> words;
};

// A name that is not there in a temporary folder will be another the next time.
std::string file_spec(const std::string& path, const learn::Places& places) {
  learn::Usage usage;
  if (places.is_temporary(parent_of(path)) && !stat_at(AT_FDCWD, path, AT_SYMLINK_NOFOLLOW)) {
    usage.add(path, {.created = true});
  }
  return places.spec(learn::pattern_of(path, usage, places));
}

// The words for running would only puzzle, on a file that is no program.
std::vector<std::string_view> words_to_keep(rules::Allowance now, const std::string& path) {
  if (const auto info = stat_at(AT_FDCWD, path); !info || (info->mode & 0111) == 0) {
    std::erase_if(now.words, [](std::string_view word) { return word.starts_with("exec"); });
  }
  return std::move(now.words);
}

std::string statement_of(const Suggestion& suggestion) {
  std::string words;
  for (const std::string_view word : suggestion.words) {
    words.append(words.empty() ? "" : "|").append(word);
  }
  return fmt::format(R"(aca("{}", {}, "{}");)", suggestion.type, suggestion.spec, words);
}

}  // namespace

std::vector<std::string> rules_to_allow(const std::vector<Wish>& wishes, const Layer& layer,
                                        const std::string& home) {
  const auto places = learn::Places::of_this_process(home);
  std::vector<Suggestion> suggestions;
  for (const Wish& wish : wishes) {
    const auto now = rules::allowance_in(layer, wish.permission, wish.path);
    if (!now || (now->is_shut_by_name && !wish.is_vital)) {
      continue;
    }
    const std::string spec = now->type == "file"
                                 ? file_spec(wish.path, places)
                                 : learn::net_spec(wish.path, learn::Usage(), places);
    auto known = std::ranges::find(suggestions, spec, &Suggestion::spec);
    if (known == suggestions.end()) {
      known = suggestions.insert(known, {now->type, spec, words_to_keep(*now, wish.path)});
    }
    if (std::ranges::count(known->words, wish.permission) == 0) {
      known->words.emplace_back(wish.permission);
    }
  }
  std::vector<std::string> statements(suggestions.size());
  std::ranges::transform(suggestions, statements.begin(), statement_of);
  return statements;
}

}  // namespace aca
