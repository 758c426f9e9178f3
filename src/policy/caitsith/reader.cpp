#include "policy/caitsith/reader.h"

#include <algorithm>
#include <limits>
#include <span>
#include <utility>

#include <fmt/core.h>

#include "policy/caitsith/clause_reader.h"
#include "policy/caitsith/pitfalls.h"
#include "policy/words.h"

namespace aca::caitsith {
namespace {

constexpr std::uint16_t kDefaultPriority = 1000;
constexpr auto kKeywords =
    std::to_array<std::string_view>({"acl", "allow", "deny", "audit", "delete", "quota", "stat",
                                     "string_group", "number_group", "ip_group"});

bool starts_with_digit(std::string_view word) {
  return !word.empty() && word[0] >= '0' && word[0] <= '9';
}

class LineReader {
 public:
  LineReader(const PolicySource& source, Rules& rules, std::vector<std::string>* warnings)
      : words_(source), rules_(rules), warnings_(warnings), policy_quota_place_{&source} {}

  void read_all() {
    while (words_.next_line()) {
      read_line();
    }
    const std::uint64_t quota = rules_.memory_quotas.front();
    if (const std::size_t size = quota == 0 ? 0 : print_rules(rules_).size(); size > quota) {
      policy_quota_place_.fail(
          fmt::format("the rules take {} bytes, and 'quota memory policy' is {}", size, quota));
    }
    for (const AddedLine& line : added_) {
      for (const std::string& pitfall : find_pitfalls(rules_, line)) {
        warn(line.place, pitfall);
      }
    }
  }

 private:
  void read_line() {
    if (words_.peek().starts_with('#')) {
      words_.take();
      comment_ = comment_.value_or(words_.place());
      return;
    }
    deletes_ = words_.take_if("delete");
    std::optional<std::uint16_t> priority;
    if (starts_with_digit(words_.peek())) {
      priority = decimal<std::uint16_t>(words_.take(), "a priority");
    }
    const std::string_view keyword = words_.require("acl, allow or deny");
    start_ = words_.place();
    if (keyword == "acl") {
      read_acl(priority.value_or(kDefaultPriority));
    } else if (keyword == "allow" || keyword == "deny") {
      read_allow_or_deny(priority.value_or(kDefaultPriority), keyword);
    } else if (priority) {
      start_.fail(unknown_word("rule", keyword, std::span(kKeywords).first(3)));
    } else if (keyword == "audit") {
      Block& block = open_block(keyword);
      block.audit_index = decimal<std::uint8_t>(words_.take(), "an audit index");
      words_.require_end();
    } else {
      block_ = nullptr;
      read_header(keyword);
    }
    comment_.reset();
  }

  void read_acl(std::uint16_t priority) {
    const std::string_view name = words_.require("an operation");
    check_ = words_.place().blame([&] { return &parse_check(name); });
    const Block block = read_block(words_, *check_, priority);
    block_ = change(rules_.blocks[check_->index()], block.text, block, priority);
    note_added({});
  }

  void read_allow_or_deny(std::uint16_t priority, std::string_view keyword) {
    Block& block = open_block(keyword);
    const Decision decision = read_decision(words_, *check_, priority, keyword == "deny");
    change(block.decisions, decision.text, decision, priority);
    note_added(decision.text);
  }

  Block& open_block(std::string_view keyword) {
    if (block_ == nullptr) {
      start_.fail(fmt::format(
          "{} needs an acl line above it, with no group, quota or other such line in between",
          in_quotes(keyword)));
    }
    if (comment_) {
      warn(*comment_,
           "the CaitSith kernel module would end the block at this comment, and drop its other "
           "lines");
    }
    return *block_;
  }

  void read_header(std::string_view keyword) {
    Groups& groups = rules_.groups;
    if (keyword.starts_with("POLICY_VERSION=")) {
      if (keyword != kVersionLine) {
        start_.fail(fmt::format("the only known version is {}", kVersionLine));
      }
      words_.require_end();
    } else if (keyword == "quota" && words_.take_if("memory")) {
      read_memory_quota();
    } else if (keyword == "quota") {
      read_audit_quota();
    } else if (keyword == "string_group") {
      read_string_member(groups.strings[group_name()]);
    } else if (keyword == "number_group") {
      read_range_member(groups.numbers[group_name()]);
    } else if (keyword == "ip_group") {
      read_range_member(groups.addresses[group_name()]);
    } else if (keyword != "stat") {
      start_.fail(unknown_word("statement", keyword, kKeywords));
    }
  }

  void read_memory_quota() {
    const std::size_t index =
        choice(words_.require("policy, audit or query"), "memory quota", kMemoryQuotaNames);
    rules_.memory_quotas.at(index) = decimal<std::uint64_t>(words_.take(), "a size");
    if (index == 0) {
      policy_quota_place_ = words_.place();
    }
    words_.require_end();
  }

  void read_audit_quota() {
    constexpr std::string_view kOpening = "audit[";
    std::string_view word = words_.take();
    if (!word.starts_with(kOpening) || !word.ends_with(']')) {
      words_.place().fail("expected 'memory' or 'audit[INDEX]'");
    }
    word = word.substr(kOpening.size(), word.size() - kOpening.size() - 1);
    auto& quotas = rules_.audit_quotas[decimal<std::uint8_t>(word, "an audit index")];
    while (!(word = words_.take()).empty()) {
      const std::size_t sign = word.find('=');
      const std::size_t ending = choice(word.substr(0, sign), "result", kEndingNames);
      quotas.at(ending) = decimal<std::uint32_t>(word.substr(sign + 1), "a count");
    }
  }

  std::string group_name() {
    const std::string_view word = words_.require("the group's name");
    return words_.place().blame([&] { return encode(decode(word)); });
  }

  void read_string_member(StringGroup& group) {
    const std::string_view word = words_.require("a member of the group");
    const Pattern pattern = words_.place().blame([&] { return Pattern(word); });
    if (unquoted(word)) {
      warn(words_.place(), "these quotes are a part of the member; write it without them");
    }
    if (pattern.has_wildcards()) {
      change(group.patterns, pattern.text(), pattern);
    } else {
      change(group.names, pattern.prefix(), pattern);
    }
    group.may_match_typed_names |= !pattern.prefix().starts_with('/');
    ignore_further_words();
  }

  template <typename Range>
  void read_range_member(Ordered<Range>& group) {
    const std::string_view word = words_.require("a member of the group");
    const Range range = words_.place().blame([&] { return Range::parse(word); });
    change(group, range.text, range);
    ignore_further_words();
  }

  void ignore_further_words() {
    if (const std::string_view word = words_.take(); !word.empty() && !word.starts_with('#')) {
      warn(words_.place(), "this is ignored: a line adds one member, and a space is written \\040");
    }
  }

  // Null if the line deletes.
  template <typename Item>
  Item* change(Ordered<Item>& items, const std::string& key, const Item& item,
               std::uint16_t priority = 0) {
    if (!deletes_) {
      return &items.add(key, item, priority);
    }
    if (!items.remove(key)) {
      warn(start_, "there is no such line to delete");
    }
    return nullptr;
  }

  template <typename Number>
  Number decimal(std::string_view word, std::string_view what) const {
    const std::optional<Number> number = parse_decimal<Number>(word);
    if (!number) {
      words_.place().fail(fmt::format("expected {} from 0 to {}, not {}", what,
                                      std::numeric_limits<Number>::max(), in_quotes(word)));
    }
    return *number;
  }

  std::size_t choice(std::string_view word, std::string_view kind,
                     std::span<const std::string_view> choices) const {
    const auto found = std::ranges::find(choices, word);
    if (found == choices.end()) {
      words_.place().fail(unknown_word(kind, word, choices));
    }
    return static_cast<std::size_t>(found - choices.begin());
  }

  void note_added(const std::string& decision) {
    if (warnings_ != nullptr && !deletes_) {
      added_.push_back({start_, check_, block_->text, decision});
    }
  }

  void warn(const SourcePlace& place, std::string_view message) {
    if (warnings_ != nullptr) {
      warnings_->push_back(place.annotate(fmt::format("warning: {}", message)));
    }
  }

  LineWords words_;
  Rules& rules_;
  std::vector<std::string>* warnings_;
  std::vector<AddedLine> added_;
  SourcePlace policy_quota_place_;
  // The open block, and the first comment since its last line.
  const Check* check_ = nullptr;
  Block* block_ = nullptr;
  std::optional<SourcePlace> comment_;
  // Of the current line.
  SourcePlace start_;
  bool deletes_ = false;
};

}  // namespace

void read_lines(const PolicySource& source, Rules& rules, std::vector<std::string>* warnings) {
  LineReader(source, rules, warnings).read_all();
}

bool is_policy_text(std::string_view text) {
  const PolicySource source{.text = std::string(text)};
  for (LineWords words(source); words.next_line();) {
    const std::string_view first = words.take();
    if (first.starts_with('#')) {
      continue;
    }
    if (first.starts_with("POLICY_VERSION=")) {
      return true;
    }
    // In the ACA language a keyword could be the name of a variable that is being set.
    const std::string_view second = words.take();
    return (starts_with_digit(first) || std::ranges::count(kKeywords, first) > 0) &&
           !second.empty() && !second.starts_with('=') && !second.starts_with("+=");
  }
  return false;
}

}  // namespace aca::caitsith
