// Audit rules: which types of event are recorded, and what the command may do to its own trail.

#include <array>
#include <optional>
#include <utility>
#include <vector>

#include <fmt/core.h>

#include "policy/aca/grants.h"
#include "policy/words.h"

namespace aca::rules {
namespace {

constexpr Permission kWriteRecords = 0;
constexpr Permission kSwitchRecording = 1;
constexpr std::array<std::string_view, 2> kSelfWords{"write", "switch"};
constexpr Vocabulary kSelfVocabulary{kSelfWords};

// What has to be trapped for the types that are operations too.
constexpr auto kEventOperations = std::to_array<std::pair<EventType, Operation>>({
    {EventType::Chdir, Operation::Enter},
    {EventType::Chmod, Operation::Chmod},
    {EventType::Chown, Operation::Chown},
    {EventType::Kill, Operation::Signal},
    {EventType::Open, Operation::Read},
    {EventType::Utime, Operation::SetTimes},
    {EventType::AclSetFile, Operation::SetAcl},
    {EventType::AclSetFd, Operation::SetAcl},
    {EventType::AclDeleteDefFile, Operation::SetAcl},
    {EventType::CapSetFile, Operation::SetCapabilities},
    {EventType::CapSetFd, Operation::SetCapabilities},
});

EventType event_type_in(const Value& spec, std::string_view word) {
  if (const auto type = find_event_type(word)) {
    return *type;
  }
  const SourcePlace place = spec.place_of(word);
  if (word.empty()) {
    place.fail("an event type is missing here");
  }
  if (word == "*" || lowercase(word) == "self") {
    place.fail(fmt::format("{} needs a rule of its own", in_quotes(word)));
  }
  if (word.find_first_of("| \t") != std::string_view::npos) {
    place.fail(fmt::format("unknown event type {}; join types with ','", in_quotes(word)));
  }
  place.fail(unknown_word("event type", word, event_words()));
}

std::vector<EventType> event_types_of(const Rule& rule) {
  std::vector<EventType> types;
  std::string_view rest = rule.spec.text;
  if (rule.unmatched || trim_spaces(rest) == "*") {
    for (std::size_t index = 0; index < kEventTypeCount; ++index) {
      types.push_back(static_cast<EventType>(index));
    }
    return types;
  }
  for (std::size_t comma = 0; comma != std::string_view::npos;) {
    comma = rest.find(',');
    types.push_back(event_type_in(rule.spec, trim_spaces(rest.substr(0, comma))));
    rest.remove_prefix(comma + 1);
  }
  return types;
}

class AuditControl final : public Layer {
 public:
  explicit AuditControl(const ControlSource& source) {
    for (const Rule* rule : source.rules) {
      const bool is_self = lowercase(trim_spaces(rule->spec.text)) == "self";
      if (!(is_self ? grant(*rule, source.context) : choose(*rule))) {
        source.context.warn(rule->spec.place, "this rule is hidden by earlier ones");
      }
    }
    if (source.unmatched != nullptr) {
      choose(*source.unmatched);
    }
  }

  Interest interest() const override {
    Interest interest;
    for (std::size_t index = 0; index < kEventTypeCount; ++index) {
      if (choices_.at(index).log_level > 0) {
        interest.events.add(static_cast<EventType>(index));
      }
    }
    if (self_) {
      interest.events.add(EventType::AudSwitch);
      interest.events.add(EventType::AudWrite);
    }
    for (const auto& [type, operation] : kEventOperations) {
      if (interest.events.has(type)) {
        interest.recorded.add(operation);
      }
    }
    if (interest.events.has(EventType::Link)) {
      interest.detailed.add(Operation::Symlink);
    }
    return interest;
  }

  void judge_event(EventType type, std::size_t index, Verdict& verdict) const override {
    const Choice& choice = choices_.at(static_cast<std::size_t>(type));
    if (is_granted_by_self_rule(type)) {
      judge_self(type, index, verdict);
    } else if (!choice.rule.empty()) {
      verdict.findings.push_back({.layer = index,
                                  .permission = word_for(type),
                                  .log_level = choice.log_level,
                                  .rule = choice.rule,
                                  .tag = choice.tag});
    }
  }

 private:
  struct Choice {
    int log_level = 0;
    std::string rule;  // Empty while no rule has named the type.
    std::string tag;
  };

  // Each is false if earlier rules have left it nothing to decide.
  bool choose(const Rule& rule) {
    const std::vector<EventType> types = event_types_of(rule);
    const Choice choice{parse_log_level(rule.permissions), rule.place.file_and_line(), rule.tag};
    bool decides = false;
    for (const EventType type : types) {
      if (Choice& known = choices_.at(static_cast<std::size_t>(type)); known.rule.empty()) {
        known = choice;
        decides = true;
      }
    }
    return decides;
  }

  bool grant(const Rule& rule, const LoadContext& context) {
    Grants grants = parse_grants(rule, kSelfVocabulary);
    if (grants.logged() != 0) {
      context.warn(rule.permissions.place, "'log' has no effect here: these are always recorded");
    }
    if (self_) {
      return false;
    }
    self_ = std::move(grants);
    return true;
  }

  void judge_self(EventType type, std::size_t index, Verdict& verdict) const {
    if (!self_) {
      return;
    }
    const Permission needed = type == EventType::AudWrite ? kWriteRecords : kSwitchRecording;
    Finding& finding = verdict.findings.emplace_back(Finding{.layer = index,
                                                             .permission = word_for(type),
                                                             .log_level = 1,
                                                             .rule = self_->rule,
                                                             .tag = self_->tag});
    if (!self_->allows(needed)) {
      finding.error = EPERM;
      finding.reason = fmt::format("it does not grant '{}'", kSelfWords.at(needed));
    }
  }

  std::array<Choice, kEventTypeCount> choices_;
  std::optional<Grants> self_;
};

}  // namespace

std::unique_ptr<Layer> make_audit_control(const ControlSource& source) {
  return std::make_unique<AuditControl>(source);
}

}  // namespace aca::rules
