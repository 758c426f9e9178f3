#include "aca/policy/capability_text.h"
#include "policy/aca/program_rules.h"
#include "policy/aca/spec_table.h"

namespace aca::rules {
namespace {

class CapControl final : public Layer {
 public:
  explicit CapControl(const ControlSource& source)
      : rules_(source, parse_capabilities), specs_(specs_of(source.rules), source.context) {}

  Interest interest() const override { return {.limits_capabilities = true}; }

  // Anyone can make a link, so a rule that matches only through one can lower the limit, but never
  // stands in for the rule of the file itself.
  void prepare(const Object& program, std::size_t index, ProgramSetup& setup) const override {
    const auto lower = [&](const ProgramRule<Capabilities>& rule) {
      Capabilities limit = setup.capability_limit.value_or(rule.setting);
      limit.effective &= rule.setting.effective;
      limit.permitted &= rule.setting.permitted;
      limit.inheritable &= rule.setting.inheritable;
      setup.capability_limit = limit;
      setup.findings.push_back(rule.finding(index, "cap", program));
    };
    const SpecTable::Entry* own = find(program.path, false);
    if (own != nullptr) {
      lower(rules_.listed[own->rule]);
    } else if (rules_.unmatched) {
      lower(*rules_.unmatched);
    }
    std::vector<std::string> names = program.links;
    names.push_back(program.path);
    for (const std::string& name : names) {
      const SpecTable::Entry* entry = find(name, true);
      if (entry != nullptr && (own == nullptr || entry->rule < own->rule)) {
        lower(rules_.listed[entry->rule]);
      }
    }
  }

 private:
  const SpecTable::Entry* find(std::string_view path, bool even_doubtful) const {
    const auto wanted = [&](const SpecTable::Entry& entry) {
      return even_doubtful || !entry.doubtful;
    };
    return path.starts_with('/') ? specs_.find(path, nullptr, wanted) : nullptr;
  }

  ProgramRules<Capabilities> rules_;
  SpecTable specs_;
};

}  // namespace

std::unique_ptr<Layer> make_cap_control(const ControlSource& source) {
  return std::make_unique<CapControl>(source);
}

}  // namespace aca::rules
