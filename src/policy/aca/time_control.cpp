#include <algorithm>

#include "aca/policy/when.h"
#include "policy/aca/program_rules.h"
#include "policy/aca/spec_table.h"

namespace aca::rules {
namespace {

// A command name stands for every file and link of that name.
std::vector<Value> command_specs(std::span<const Rule* const> rules) {
  std::vector<Value> specs = specs_of(rules);
  for (Value& spec : specs) {
    if (!spec.text.empty() && spec.text.find('/') == std::string::npos &&
        !spec.pattern.starts_with('*')) {
      spec.pattern.insert(0, "/**/");
    }
  }
  return specs;
}

class TimeControl final : public Layer {
 public:
  explicit TimeControl(const ControlSource& source)
      : rules_(source,
               [&](std::string_view when) {
                 return parse_clock_offset(when, source.context.start());
               }),
        specs_(command_specs(source.rules), source.context) {}

  Interest interest() const override { return {.shifts_clock = true}; }

  void prepare(const Object& program, std::size_t index, ProgramSetup& setup) const override {
    std::size_t first = first_rule(program.path);
    for (const std::string& link : program.links) {
      first = std::min(first, first_rule(link));
    }
    // A program has one clock: the first layer with a rule for it sets it.
    if (!setup.clock_offset && (first < rules_.listed.size() || rules_.unmatched)) {
      const auto& rule = first < rules_.listed.size() ? rules_.listed[first] : *rules_.unmatched;
      setup.clock_offset = rule.setting;
      setup.findings.push_back(rule.finding(index, "time", program));
    }
  }

 private:
  std::size_t first_rule(std::string_view path) const {
    const auto any = [](const SpecTable::Entry&) { return true; };
    const SpecTable::Entry* entry =
        path.starts_with('/') ? specs_.find(path, nullptr, any) : nullptr;
    return entry != nullptr ? entry->rule : rules_.listed.size();
  }

  ProgramRules<std::chrono::nanoseconds> rules_;
  SpecTable specs_;
};

}  // namespace

std::unique_ptr<Layer> make_time_control(const ControlSource& source) {
  return std::make_unique<TimeControl>(source);
}

}  // namespace aca::rules
