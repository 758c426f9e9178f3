#include <algorithm>

#include "aca/base/bytes.h"
#include "policy/aca/allowance.h"
#include "policy/aca/control.h"
#include "policy/aca/file_judge.h"
#include "policy/aca/file_needs.h"
#include "policy/aca/file_permissions.h"
#include "policy/aca/hidden_rules.h"
#include "policy/aca/readable_trees.h"
#include "policy/words.h"

namespace aca::rules {
namespace {

class FileControl final : public AmendableLayer {
 public:
  explicit FileControl(PathRules rules)
      : rules_(std::move(rules)), interest_(interest_of(rules_)) {}

  Interest interest() const override { return interest_; }

  std::optional<std::vector<ReadableTree>> readable_trees() const override {
    return readable_trees_of(rules_);
  }

  std::optional<Allowance> allowance(std::string_view permission,
                                     const std::string& target) const override {
    if (std::ranges::count(file::kWords, permission) == 0 || !target.starts_with('/')) {
      return std::nullopt;
    }
    return allowance_of("file", file::kVocabulary, rules_.deciding(target, file::Read, nullptr),
                        rules_.unmatched());
  }

  void judge(const Request& request, std::size_t index, Verdict& verdict) const override {
    judge_file_request(rules_, interest_.restricts_files, request, index, verdict);
  }

 private:
  PathRules rules_;
  Interest interest_;
};

void check_file_grants(const Rule& rule, const Grants& grants, const LoadContext& context) {
  const SourcePlace& place = rule.permissions.place;
  if (rule.unmatched && grants.allows(file::Disable)) {
    place.fail("'disable' cannot go with 'unmatched': name the programs that it is for");
  }
  if (grants.refuses(file::Exec) && grants.allows(file::ExecStatic) &&
      lowercase(rule.permissions.text).find("execstatic") == std::string::npos) {
    context.warn(place,
                 "'!exec' leaves static programs runnable; add '|!execstatic|!execsetuid' to "
                 "stop every program");
  }
  if (grants.allows(file::Disable) && (grants.allowed & file::kAnyExec) == 0) {
    context.warn(place, "'disable' has no effect unless the rule also lets the program run");
  }
}

// Someone who includes a list of denials and goes on to list what is allowed expects the rest to be
// denied.
void check_included_unmatched(const ControlSource& source, const std::vector<Grants>& grants,
                              const Grants& unmatched) {
  if (source.rules.empty() || source.rules.back()->place.source == source.unmatched->place.source) {
    return;
  }
  const bool allows_all = (unmatched.allowed & file::kAll) == file::kAll;
  const bool lists_allowed = grants.back().allowed != 0 && grants.back().refused == 0;
  if (allows_all && lists_allowed && !is_shared(source.rules.back()->spec)) {
    source.context.warn(source.rules.back()->place,
                        "the 'unmatched' rule at " + escape(unmatched.rule) +
                            " allows everything else; add one of your own to deny it");
  }
}

}  // namespace

std::unique_ptr<Layer> make_file_control(const ControlSource& source) {
  std::vector<Grants> grants;
  grants.reserve(source.rules.size());
  for (const Rule* rule : source.rules) {
    check_file_grants(*rule, grants.emplace_back(parse_grants(*rule, file::kVocabulary)),
                      source.context);
  }
  Grants unmatched = parse_unmatched(source, file::kVocabulary);
  if (source.unmatched != nullptr) {
    check_file_grants(*source.unmatched, unmatched, source.context);
    if (source.context.review() != nullptr) {
      check_included_unmatched(source, grants, unmatched);
    }
  }
  return std::make_unique<FileControl>(
      PathRules(specs_of(source.rules), std::move(grants), std::move(unmatched), source.context));
}

}  // namespace aca::rules
