#include "explain.h"

#include <algorithm>
#include <array>
#include <ctime>

#include <fmt/format.h>

#include "aca/base/bytes.h"
#include "aca/policy/address_text.h"
#include "aca/policy/caitsith.h"
#include "aca/policy/capability_text.h"
#include "disk_acls.h"
#include "objects.h"
#include "question.h"

namespace aca::acapolicy {
namespace {

// The line that a "file:line" points to, without its indentation.
std::string line_at(std::string_view place, const Policy& policy) {
  const std::size_t colon = place.rfind(':');
  const auto source =
      std::ranges::find(policy.sources(), place.substr(0, colon), &PolicySource::name);
  if (source == policy.sources().end()) {
    return {};
  }
  std::string_view text = source->text;
  for (int line = std::stoi(std::string(place.substr(colon + 1))); line > 1; --line) {
    text.remove_prefix(text.find('\n') + 1);
  }
  text.remove_prefix(std::min(text.find_first_not_of(" \t"), text.size()));
  std::string line(text.substr(0, text.find('\n')));
  std::ranges::replace(line, '\t', ' ');
  return line;
}

std::string describe_object(const Object& object) {
  std::string text;
  for (const std::string& link : object.links) {
    text += escape(link) + " -> ";
  }
  return text + escape(object.path) + (object.info || object.nameless ? "" : " (no such file yet)");
}

std::string_view describe_kind(ProgramKind kind) {
  switch (kind) {
    case ProgramKind::Static:
      return "static";
    case ProgramKind::Script:
      return "script";
    case ProgramKind::SystemLoader:
      return "the system's loader";
    default:
      return "dynamic";
  }
}

std::string describe_question(const Question& question) {
  if (question.operation == Operation::Supposed) {
    return "by the facts given, which only CaitSith layers judge";
  }
  if (question.address) {
    return escape(describe_address(*question.address));
  }
  std::string text = describe_object(*question.object);
  if (question.destination) {
    text += " to " + describe_object(*question.destination);
  }
  if (question.operation == Operation::Execute || question.operation == Operation::Interpret) {
    text += fmt::format(
        " ({}{}{})", question.operation == Operation::Interpret ? "interpreter, " : "",
        describe_kind(question.program.kind), question.program.privileged ? ", privileged" : "");
  }
  return text;
}

std::string describe_clock(std::chrono::nanoseconds offset) {
  const std::time_t shown =
      std::chrono::system_clock::to_time_t(std::chrono::system_clock::now() + offset);
  std::tm parts{};
  std::array<char, 32> date{};
  std::strftime(date.data(), date.size(), "%FT%TZ", ::gmtime_r(&shown, &parts));
  return fmt::format("its clock is shifted by {:+} s, to {}",
                     std::chrono::round<std::chrono::seconds>(offset).count(), date.data());
}

class Explainer {
 public:
  Explainer(const PolicyOptions& options, std::optional<Account> user)
      : policy_(load_policy(options)), layer_names_(options.policies), user_(std::move(user)) {
    layer_names_.resize(policy_.layer_count(), "--rule");
  }

  void explain_act(const std::vector<Question>& questions, Supposition supposition) {
    OwnProcess subject;
    subject.standing().label = policy_.settings().first_label;
    if (user_) {
      subject.become(*user_);
    }
    for (const Question& question : questions) {
      const Request request = question.request(subject, supposition);
      const Verdict verdict = policy_.judge(request);
      add(describe_question(question), verdict);
      for (const std::string& line : user_ ? ask_disk_acls(request) : std::vector<std::string>()) {
        text_ += fmt::format("  on disk: {}\n", line);
      }
      if (verdict.handler) {
        break;
      }
      for (const Transition& transition : verdict.transitions) {
        transition.apply_to(subject.standing());
        std::erase_if(supposition.facts,
                      [](const std::string& fact) { return fact.starts_with("task.domain="); });
      }
    }
  }

  void explain_variable(const std::string& name) {
    add(escape(name), policy_.judge_variable(name));
  }

  void explain_event(EventType type) {
    const Verdict verdict = policy_.judge_event(type, {});
    add(field_for(type), verdict);
    if (!is_granted_by_self_rule(type)) {
      const bool is_recorded = std::ranges::any_of(
          verdict.findings, [](const Finding& finding) { return finding.log_level > 0; });
      text_ += is_recorded ? "each such event is recorded\n" : "no audit rule records it\n";
    }
  }

  // These rules refuse no program; they set it up.
  void explain_setup(std::string_view type, const Object& program) {
    ProgramSetup setup = policy_.prepare(program, {});
    std::erase_if(setup.findings,
                  [&](const Finding& finding) { return finding.permission != type; });
    add(describe_object(program), {.findings = setup.findings});
    if (type == "time") {
      text_ += setup.clock_offset ? describe_clock(*setup.clock_offset) : "its clock is real";
    } else if (setup.capability_limit) {
      text_ += "it may hold at most " + describe_capabilities(*setup.capability_limit);
    } else {
      text_ += "its capabilities are not limited";
    }
    text_ += '\n';
  }

  Explanation result() const { return {allowed_, (allowed_ ? "allow\n" : "deny\n") + text_}; }

 private:
  void add(const std::string& heading, const Verdict& verdict) {
    allowed_ &= verdict.denial() == nullptr;
    text_ += heading + '\n';
    for (std::size_t layer = 0; layer < layer_names_.size(); ++layer) {
      const std::string name = escape(layer_names_[layer]);
      if (std::ranges::count(verdict.findings, layer, &Finding::layer) == 0) {
        text_ += fmt::format("  {}: has no rule on this\n", name);
      }
      for (const Finding& finding : verdict.findings) {
        if (finding.layer == layer) {
          text_ += fmt::format("  {}: {}\n", name, describe_finding(finding));
        }
      }
      add_consequences(name, layer, verdict);
    }
    if (!verdict.marks.empty()) {
      text_ += fmt::format("  info rules give the process the marks {}\n", list_of(verdict.marks));
    }
  }

  void add_consequences(const std::string& name, std::size_t layer, const Verdict& verdict) {
    if (verdict.disables[layer]) {
      text_ += fmt::format("  {}: from then on leaves the process alone\n", name);
    }
    for (const Transition& transition : verdict.transitions) {
      if (transition.layer == layer) {
        text_ += fmt::format("  {}: moves it to the domain {}\n", name, escape(transition.domain));
      }
    }
    if (verdict.handler && verdict.handler->layers[layer]) {
      text_ += fmt::format("  {}: runs {} instead\n", name, escape(verdict.handler->path));
    }
  }

  std::string describe_finding(const Finding& finding) const {
    std::string text =
        fmt::format("{} {}{}{}", finding.denies() ? "denies" : "allows", finding.permission,
                    finding.path.empty() ? "" : " ", escape(finding.path));
    if (!finding.rule.empty()) {
      text += " by " + escape(finding.rule);
    } else if (finding.reason.empty()) {
      text += ", as no rule matches";
    }
    text += finding.tag.empty() ? "" : ", tag " + escape(finding.tag);
    text += finding.log_level == 0 ? "" : fmt::format(", log={}", finding.log_level);
    text += finding.error == EXDEV ? ", with EXDEV" : "";
    for (const std::string& detail : {line_at(finding.rule, policy_), finding.reason}) {
      text += detail.empty() ? "" : "\n      " + escape(detail);
    }
    return text;
  }

  Policy policy_;
  std::vector<std::string> layer_names_;
  std::optional<Account> user_;
  bool allowed_ = true;
  std::string text_;
};

// The words of a rule for "self" stand for the events that they grant.
EventType event_named(const std::string& word) {
  const bool is_grant = word == "write" || word == "switch";
  if (const auto type = find_event_type(is_grant ? "aud_" + word : word)) {
    return *type;
  }
  throw UsageError(fmt::format("unknown event type '{}'; expected write, switch or one of: {}",
                               escape(word), fmt::join(event_words(), ", ")));
}

void check_targets(const Options& options) {
  if (options.targets.empty()) {
    // Without one, a file would be judged by no name, and ACA layers not at all.
    if (!caitsith::is_operation(options.operation) ||
        (options.facts.empty() && takes_target(options.operation))) {
      throw UsageError("TARGET is required");
    }
    return;
  }
  const bool has_two = options.targets.size() == 2;
  if (options.operation == "rename" && !has_two) {
    throw UsageError("rename needs the old name and the new");
  }
  if (options.targets.size() >
      (options.operation == "rename" || options.operation == "link" ? 2 : 1)) {
    throw UsageError(fmt::format("too many targets for '{}'", escape(options.operation)));
  }
  if (std::ranges::count(options.targets, "") > 0) {
    throw UsageError("a target is empty");
  }
}

}  // namespace

Explanation explain(const Options& options) {
  check_targets(options);
  const std::string target = options.targets.empty() ? "" : options.targets.front();
  PolicyOptions policy = options.policy;
  const bool sets_up = options.operation == "cap" || options.operation == "time";
  policy.command = sets_up || options.operation.starts_with("exec") ? target : "";
  Explainer explainer(policy, options.user);
  if (options.operation == "env") {
    explainer.explain_variable(target);
  } else if (options.operation == "audit") {
    explainer.explain_event(event_named(target));
  } else if (sets_up) {
    explainer.explain_setup(options.operation, find_program(target));
  } else {
    explainer.explain_act(questions_about(options.operation, options.targets),
                          {options.operation, options.facts});
  }
  return explainer.result();
}

}  // namespace aca::acapolicy
