#include "policy/aca/name_rules.h"

namespace aca::rules {
namespace {

constexpr Permission kPass = 0;
constexpr std::array<std::string_view, 1> kEnvWords{"pass"};
constexpr Vocabulary kEnvVocabulary{kEnvWords};

class EnvControl final : public Layer {
 public:
  explicit EnvControl(const ControlSource& source) {
    for (const Rule* rule : source.rules) {
      if (rule->spec.text.empty() || rule->spec.text.find_first_of("=$") != std::string::npos) {
        rule->spec.place.fail("expected the name of a variable, or a pattern such as AWS_*");
      }
      Grants grants = parse_grants(*rule, kEnvVocabulary);
      if (grants.logged() != 0) {
        source.context.warn(rule->permissions.place, "'log' has no effect in an env rule");
      }
      summary_.add(grants);
      rules_.add(rule->spec.pattern, rule->spec, std::move(grants), source.context);
    }
    unmatched_ = parse_unmatched(source, kEnvVocabulary);
    summary_.add(unmatched_);
  }

  Interest interest() const override {
    return {.hides_environment = (summary_.always & mask_of(kPass)) == 0};
  }

  void judge_variable(std::string_view name, std::size_t index, Verdict& verdict) const override {
    const Grants* matched = rules_.find(name);
    const Grants& grants = matched != nullptr ? *matched : unmatched_;
    verdict.findings.push_back(
        Ruling{&grants, grants.allows(kPass), name}.finding(index, kEnvVocabulary, kPass));
  }

 private:
  NameRules rules_;
  Grants unmatched_;
  GrantsSummary summary_;
};

}  // namespace

std::unique_ptr<Layer> make_env_control(const ControlSource& source) {
  return std::make_unique<EnvControl>(source);
}

}  // namespace aca::rules
