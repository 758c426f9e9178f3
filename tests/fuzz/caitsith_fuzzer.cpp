// Any bytes either load or are refused with a place. What loads prints a text that loads as the
// same rules, and can be asked about each operation.

#include <cstdlib>

#include "aca/policy/caitsith.h"
#include "policy/caitsith/checks.h"

namespace aca::caitsith {
namespace {

class Nobody final : public Subject {
 public:
  pid_t pid() const override { return 2; }
  pid_t ppid() const override { return 1; }
  const Credentials& credentials() const override { return credentials_; }
  const std::string& executable() const override { return executable_; }
  const Standing& standing() const override { return standing_; }

 private:
  Credentials credentials_;
  std::string executable_ = "/d/a/b.c";
  Standing standing_;
};

void ask_each_check(const RuleSet& rules) {
  const CaitSithLayer layer(rules);
  const Nobody subject;
  const Object object{.path = "/d/a/b.c", .info = FileInfo{.mode = S_IFREG}};
  for (const Check& check : all_checks()) {
    const Supposition supposition{std::string(check.name)};
    Verdict verdict;
    layer.judge({.operation = Operation::Supposed,
                 .subject = &subject,
                 .object = &object,
                 .supposition = &supposition},
                0, verdict);
  }
}

void try_rules(const std::string& text) {
  RuleSet rules;
  std::vector<std::string> warnings;
  is_policy_text(text);
  try {
    rules.apply({.text = text}, &warnings);
  } catch (const PolicyError&) {
    return;
  }
  RuleSet again;
  again.apply({.text = rules.print()});
  if (again.print() != rules.print()) {
    std::abort();
  }
  ask_each_check(rules);
}

}  // namespace
}  // namespace aca::caitsith

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  aca::caitsith::try_rules(std::string(data, data + size));
  return 0;
}
