#include "policy/learn/policy_text.h"

#include <algorithm>
#include <vector>

#include <fmt/core.h>

#include "policy/learn/file_rules.h"

namespace aca::learn {
namespace {

// With the heading, the comments and the fixed rules, that is under 60 lines.
constexpr std::size_t kRulesWanted = 37;
constexpr std::size_t kWidestAligned = 56;

struct Line {
  std::string spec;
  std::string words;
};

std::string section(std::string_view comment, std::string_view type,
                    const std::vector<Line>& lines) {
  std::size_t width = 0;
  for (const Line& line : lines) {
    width = std::max(width, line.spec.size() <= kWidestAligned ? line.spec.size() + 1 : 0);
  }
  std::string text = fmt::format("\n# {}\n", comment);
  for (const Line& line : lines) {
    text += fmt::format("aca(\"{}\", {:{}} \"{}\");\n", type, line.spec + ',', width, line.words);
  }
  return text;
}

std::string joined_words(const auto& words) {
  std::string text;
  for (const auto& word : words) {
    text.append(text.empty() ? "" : "|").append(word);
  }
  return text.empty() ? "!all" : text;
}

std::string_view comment_for(const FileRule& rule) {
  if (rule.place == nullptr) {
    return rule.is_program ? "Programs." : "Other files.";
  }
  if (rule.place->variable == "cwd") {
    return "The directory that acarun starts in.";
  }
  return rule.place->variable == "home" ? "The home directory." : "Temporary files.";
}

std::string file_sections(const std::vector<FileRule>& list, const Places& places) {
  std::string text;
  for (auto rule = list.begin(); rule != list.end();) {
    const std::string_view comment = comment_for(*rule);
    std::vector<Line> lines;
    for (; rule != list.end() && comment_for(*rule) == comment; ++rule) {
      lines.push_back({places.spec(rule->pattern), file_words(rule->allowed)});
    }
    text += section(comment, "file", lines);
  }
  return text;
}

std::string closing_section(PermissionMask pathless) {
  const std::string text =
      "\n# Libraries, locales and harmless devices; see `acapolicy show base`. Nothing else.\n"
      "include \"base\";\n";
  if (pathless == 0) {
    return text + "aca(\"file\", \"unmatched\", \"!all\");\n";
  }
  // "!all" would also refuse every symlink by its own name.
  return text + section("The second rule is left with what has no path, such as a memfd.", "file",
                        {{"\"/\"", "log=0"}, {"\"unmatched\"", file_words(pathless)}});
}

std::string net_section(const std::vector<NetRule>& list, bool has_overflowed) {
  std::vector<Line> lines;
  lines.reserve(list.size());
  for (const NetRule& rule : list) {
    lines.push_back({rule.spec, joined_words(rule.allowed)});
  }
  if (has_overflowed) {
    return section("The network. The run used more addresses than these.", "net", lines);
  }
  return section(list.size() == 1 ? "The run did not use the network." : "The network.", "net",
                 lines);
}

}  // namespace

std::string file_words(PermissionMask mask) {
  std::vector<std::string_view> words;
  for (rules::Permission word = 0; word <= rules::file::Mount; ++word) {
    if ((mask & rules::mask_of(word)) != 0) {
      words.push_back(rules::file::kWords.at(word));
    }
  }
  return joined_words(words);
}

std::string policy_text(const Lesson& lesson, const Places& places) {
  const std::vector<NetRule> network = generalise(lesson.network, lesson.files, places);
  const std::size_t wanted = kRulesWanted - std::min(network.size(), kRulesWanted / 2);
  return file_sections(generalise(lesson.files, places, wanted), places) +
         closing_section(lesson.pathless) + net_section(network, lesson.network.has_overflowed());
}

}  // namespace aca::learn
