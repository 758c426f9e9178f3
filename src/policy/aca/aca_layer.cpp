#include "policy/aca/aca_layer.h"

#include <algorithm>
#include <array>

#include "policy/aca/allowance.h"
#include "policy/aca/control.h"
#include "policy/words.h"

namespace aca::rules {
namespace {

struct ControlType {
  std::string_view name;
  std::unique_ptr<Layer> (*make)(const ControlSource&);
  // To assign this brings it into play, even with no rules.
  std::string_view setting;
};

constexpr std::array kControlTypes{
    ControlType{"file", make_file_control},         ControlType{"net", make_net_control},
    ControlType{"env", make_env_control},           ControlType{"cap", make_cap_control},
    ControlType{"time", make_time_control},         ControlType{"call", make_call_control},
    ControlType{"acl", make_acl_control},           ControlType{"audit", make_audit_control},
    ControlType{"mac", make_mac_control, "levels"}, ControlType{"info", make_info_control},
};

class AcaLayer final : public AmendableLayer {
 public:
  AcaLayer(std::vector<std::unique_ptr<Layer>> controls, bool static_programs_disable,
           bool keeps_history)
      : controls_(std::move(controls)),
        static_programs_disable_(static_programs_disable),
        keeps_history_(keeps_history) {}

  Interest interest() const override {
    Interest interest;
    for (const auto& control : controls_) {
      interest |= control->interest();
    }
    if (static_programs_disable_) {
      interest.refusable |= {Operation::Execute, Operation::Interpret};
      interest.frees_programs = true;
    }
    if (interest.tracks_marks) {  // For an info rule, or for the word `clean`.
      interest.refusable |=
          {Operation::Read,    Operation::Write,        Operation::Append,      Operation::Create,
           Operation::Execute, Operation::Interpret,    Operation::UseLoader,   Operation::Link,
           Operation::Rename,  Operation::SetAttribute, Operation::ReachProcess};
      interest.has_labels = true;
    }
    if (keeps_history_) {
      interest.recorded.add(Operation::Enter);
    }
    return interest;
  }

  std::optional<std::vector<ReadableTree>> readable_trees() const override {
    const auto restricts = [](const auto& control) {
      return control->interest().refusable.has(Operation::Read);
    };
    return std::ranges::count_if(controls_, restricts) == 1
               ? (*std::ranges::find_if(controls_, restricts))->readable_trees()
               : std::nullopt;
  }

  void judge(const Request& request, std::size_t index, Verdict& verdict) const override {
    for (const auto& control : controls_) {
      control->judge(request, index, verdict);
    }
    if (request.operation != Operation::Execute && request.operation != Operation::Interpret) {
      return;
    }
    if (static_programs_disable_ && request.program.kind == ProgramKind::Static) {
      verdict.disables.set(index);
    }
    // A denied exec still runs under --permissive, and must not end the reporting.
    if (verdict.denial() != nullptr) {
      verdict.disables.reset(index);
    }
  }

  void judge_variable(std::string_view name, std::size_t index, Verdict& verdict) const override {
    for (const auto& control : controls_) {
      control->judge_variable(name, index, verdict);
    }
  }

  void judge_event(EventType type, std::size_t index, Verdict& verdict) const override {
    for (const auto& control : controls_) {
      control->judge_event(type, index, verdict);
    }
  }

  std::optional<Allowance> allowance(std::string_view permission,
                                     const std::string& target) const override {
    for (const auto& control : controls_) {
      if (auto found = allowance_in(*control, permission, target)) {
        return found;
      }
    }
    return std::nullopt;
  }

  void prepare(const Object& program, std::size_t index, ProgramSetup& setup) const override {
    for (const auto& control : controls_) {
      control->prepare(program, index, setup);
    }
  }

 private:
  std::vector<std::unique_ptr<Layer>> controls_;
  bool static_programs_disable_;
  bool keeps_history_;
};

// Null if the document has no use for that type.
std::unique_ptr<Layer> make_control(const ControlType& type, const Document& document,
                                    LoadContext& context) {
  std::vector<const Rule*> rules;
  const Rule* unmatched = nullptr;
  for (const Rule& rule : document.rules) {
    if (rule.type == type.name && rule.unmatched) {
      unmatched = &rule;
    } else if (rule.type == type.name) {
      rules.push_back(&rule);
    }
  }
  for (const Rule& rule : document.overridden) {
    if (rule.type == type.name) {  // It has no effect, but a mistake in it is still an error.
      LoadContext without_warnings(context.options());
      without_warnings.settings() = context.settings();
      type.make({{}, &rule, document, without_warnings});
    }
  }
  const bool is_used =
      !rules.empty() || unmatched != nullptr || document.settings.contains(type.setting);
  return is_used ? type.make({rules, unmatched, document, context}) : nullptr;
}

bool static_programs_disable(const Document& document, StaticPrograms option) {
  constexpr std::array<std::string_view, 2> kModes{"confine", "disable"};
  std::string mode = "confine";
  if (const auto setting = document.settings.find("execstatic");
      setting != document.settings.end()) {
    mode = lowercase(trim_spaces(setting->second.text));
    if (std::ranges::count(kModes, mode) == 0) {
      setting->second.place.fail(unknown_word("execstatic mode", mode, kModes));
    }
  }
  return option == StaticPrograms::AsPolicySays ? mode == "disable"
                                                : option == StaticPrograms::Disable;
}

// The first layer that names a log decides where it goes.
void merge_settings(const Document& document, PolicySettings& settings) {
  if (const auto log = document.settings.find("iolog"); log != document.settings.end()) {
    if (log->second.text.empty() || log->second.is_number) {
      log->second.place.fail("iolog needs the name of a file");
    }
    settings.log_path = settings.log_path.value_or(log->second.text);
  }
  if (const auto found = document.settings.find("levels"); found != document.settings.end()) {
    const Value& list = found->second;
    const Levels levels = list.place.blame([&] { return Levels(list.text); });
    if (settings.levels.value_or(levels) != levels) {
      list.place.fail("an earlier policy has other levels, and a run has only one set");
    }
    settings.levels = levels;
  }
  settings.session_history |= document.session_history;
  settings.continue_on_log_error |= document.continue_on_log_error;
}

void review_document(const Document& document, const PolicySource& source, LoadContext& context) {
  context.review()->expanded += write_document(document);
  if (document.rules.empty() && !document.settings.contains("levels")) {
    context.warn({.source = &source}, "there are no rules, so everything is allowed");
  }
  for (const Rule& rule : document.rules) {
    const std::string& spec = rule.spec.text;
    if (!rule.unmatched && trim_spaces(spec) != spec) {
      context.warn(rule.spec.place, "the space at the edge of this spec counts as a part of it");
    }
  }
}

}  // namespace

std::string control_type_of(const Value& argument) {
  std::string type = lowercase(trim_spaces(argument.text));
  if (std::ranges::count(kControlTypes, type, &ControlType::name) == 0) {
    std::array<std::string_view, kControlTypes.size()> names;
    std::ranges::transform(kControlTypes, names.begin(), &ControlType::name);
    argument.place.fail(unknown_word("control type", argument.text, names));
  }
  return type;
}

std::unique_ptr<Layer> load_layer(const PolicySource* statements, const PolicySource* file,
                                  LoadContext& context) {
  const Document document = read_document(statements, file, context);
  merge_settings(document, context.settings());
  std::vector<std::unique_ptr<Layer>> controls;
  for (const ControlType& type : kControlTypes) {
    if (auto control = make_control(type, document, context)) {
      controls.push_back(std::move(control));
    }
  }
  if (context.review() != nullptr) {
    review_document(document, file != nullptr ? *file : *statements, context);
  }
  return std::make_unique<AcaLayer>(
      std::move(controls), static_programs_disable(document, context.options().static_programs),
      document.session_history);
}

}  // namespace aca::rules
