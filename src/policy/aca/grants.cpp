#include "policy/aca/grants.h"

#include <algorithm>
#include <optional>

#include <fmt/core.h>

#include "policy/words.h"

namespace aca::rules {
namespace {

std::uint8_t read_level(const Value& permissions, std::string_view term) {
  const std::size_t equals = term.find('=');
  if (equals != std::string_view::npos && lowercase(trim_spaces(term.substr(0, equals))) == "log") {
    const auto level = parse_decimal<std::uint8_t>(trim_spaces(term.substr(equals + 1)));
    if (level && *level <= 9) {
      return *level;
    }
  }
  permissions.place_of(term).fail(
      fmt::format("expected log=N, with a level from 0 to 9, not {}", in_quotes(term)));
}

class GrantsParser {
 public:
  GrantsParser(const Value& permissions, const Vocabulary& vocabulary)
      : permissions_(permissions), vocabulary_(vocabulary) {}

  Grants parse() {
    std::string_view rest = permissions_.text;
    for (bool first = true;; first = false) {
      const std::size_t bar = rest.find('|');
      read_term(trim_spaces(rest.substr(0, bar)), first);
      if (bar == std::string_view::npos) {
        break;
      }
      rest.remove_prefix(bar + 1);
    }
    for (std::size_t i = 0; i < vocabulary_.words.size(); ++i) {
      grants_.log_levels[i] = own_levels_[i].value_or(other_level_);
    }
    return grants_;
  }

 private:
  void read_term(std::string_view term, bool first) {
    const std::size_t colon = term.find(':');
    if (colon == std::string_view::npos && term.find('=') != std::string_view::npos) {
      other_level_ = read_level(permissions_, term);
      return;
    }
    if (vocabulary_.has_clean && lowercase(term) == kClean) {
      grants_.needs_clean_run = true;
      return;
    }
    const bool denies = term.starts_with('!');
    const std::string_view word = trim_spaces(term.substr(0, colon).substr(denies ? 1 : 0));
    const bool is_all = lowercase(word) == "all";
    if (is_all && !first) {
      fail(term, "'all' and '!all' must come first");
    }
    const Permission permission = is_all ? 0 : permission_of(word);
    if (is_all) {
      const auto every = static_cast<PermissionMask>((1U << vocabulary_.words.size()) - 1);
      set(denies ? every : every & ~vocabulary_.outside_all, denies);
    } else {
      set(mask_of(permission), denies);
    }
    if (colon != std::string_view::npos) {
      const std::uint8_t level = read_level(permissions_, trim_spaces(term.substr(colon + 1)));
      (is_all ? other_level_ : own_levels_[permission].emplace()) = level;
    }
  }

  void set(PermissionMask mask, bool denies) {
    (denies ? grants_.refused : grants_.allowed) |= mask;
    (denies ? grants_.allowed : grants_.refused) &= static_cast<PermissionMask>(~mask);
  }

  Permission permission_of(std::string_view word) const {
    const auto found = std::ranges::find(vocabulary_.words, lowercase(word));
    if (found != vocabulary_.words.end()) {
      return static_cast<Permission>(found - vocabulary_.words.begin());
    }
    if (word.empty()) {
      fail(word, "a permission is missing here; '!all' allows nothing");
    }
    if (word.find_first_of(", \t") != std::string_view::npos) {
      fail(word, fmt::format("unknown permission {}; join words with '|'", in_quotes(word)));
    }
    if (lowercase(word) == "log") {
      fail(word, "expected log=N, with a level from 0 to 9");
    }
    if (vocabulary_.has_clean && lowercase(word) == kClean) {
      fail(word, "'clean' is a condition on the rule, and takes no '!' and no log level");
    }
    std::vector<std::string_view> choices{"all"};
    choices.insert(choices.end(), vocabulary_.words.begin(), vocabulary_.words.end());
    if (vocabulary_.has_clean) {
      choices.push_back(kClean);
    }
    fail(word, unknown_word("permission", word, choices));
  }

  [[noreturn]] void fail(std::string_view part, std::string_view message) const {
    permissions_.place_of(part).fail(message);
  }

  const Value& permissions_;
  const Vocabulary& vocabulary_;
  Grants grants_;
  std::array<std::optional<std::uint8_t>, kMostPermissions> own_levels_;
  std::uint8_t other_level_ = 0;
};

}  // namespace

PermissionMask Grants::logged() const {
  PermissionMask mask = 0;
  for (Permission permission = 0; permission < kMostPermissions; ++permission) {
    mask |= log_levels[permission] > 0 ? mask_of(permission) : mask_of();
  }
  return mask;
}

Grants parse_grants(const Rule& rule, const Vocabulary& vocabulary) {
  Grants grants = GrantsParser(rule.permissions, vocabulary).parse();
  grants.rule = rule.place.file_and_line();
  grants.tag = rule.tag;
  return grants;
}

int parse_log_level(const Value& permissions) {
  return parse_log_level(permissions, permissions.text);
}

int parse_log_level(const Value& permissions, std::string_view part) {
  return read_level(permissions, trim_spaces(part));
}

Grants parse_unmatched(const ControlSource& source, const Vocabulary& vocabulary) {
  if (source.unmatched != nullptr) {
    return parse_grants(*source.unmatched, vocabulary);
  }
  const Rule& last = *source.rules.back();
  source.context.warn(last.place,
                      fmt::format("no 'unmatched' rule of type '{0}', so what no rule matches is "
                                  "denied; to say so, add aca(\"{0}\", \"unmatched\", \"!all\");",
                                  last.type));
  return {};
}

Ruling Ruling::as_things_stand(const Subject* subject) const {
  if (allowed && grants->needs_clean_run && subject != nullptr && !subject->is_run_clean()) {
    return {grants, false, name, "the rule holds only until a process of the run carries a mark"};
  }
  return *this;
}

Finding Ruling::finding(std::size_t layer, const Vocabulary& vocabulary,
                        Permission permission) const {
  return {.layer = layer,
          .permission = vocabulary.words[permission],
          .path = std::string(name),
          .error = allowed ? 0 : EACCES,
          .log_level = grants->log_levels[permission],
          .rule = grants->rule,
          .tag = grants->tag,
          .reason = std::string(reason)};
}

}  // namespace aca::rules
