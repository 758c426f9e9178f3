#include "policy/acl/acl_rules.h"

namespace aca::rules {
namespace {

acl::Text parse_acl(const Value& text) {
  try {
    return acl::parse(text.text);
  } catch (const acl::TextError& error) {
    text.place_of(error.part).fail(error.what());
  }
}

void warn_of_acl_pitfalls(const Rule& rule, const acl::Text& text, const LoadContext& context) {
  const auto warn = [&](std::string_view message) {
    context.warn(rule.permissions.place, message);
  };
  if (text.access && text.access->ignores_names()) {
    warn("the mask is empty, so the named entries count for nothing, not even to refuse");
  }
  const auto file = stat_at(AT_FDCWD, rule.spec.text);
  const bool covers_directory =
      rule.unmatched || rule.spec.text.ends_with('/') || (file && file->is_directory());
  if (text.access && covers_directory && (text.access->granted_to_some() & acl::kExecute) == 0 &&
      text.access->granted_to_some() != 0) {
    warn("no entry grants x, so nothing can be reached in the directories that this ACL is on");
  }
  if (text.defaults && file && !covers_directory) {
    warn("default entries have no effect on a file that is not a directory");
  }
}

std::vector<AclRule> read_acl_rules(const ControlSource& source) {
  std::vector<const Rule*> written(source.rules.begin(), source.rules.end());
  if (source.unmatched != nullptr) {
    written.push_back(source.unmatched);
  }
  std::vector<AclRule> rules;
  rules.reserve(written.size());
  for (const Rule* rule : written) {
    rules.push_back({parse_acl(rule->permissions), rule->place.file_and_line(), rule->tag});
    if (source.context.review() != nullptr) {
      warn_of_acl_pitfalls(*rule, rules.back().text, source.context);
    }
  }
  return rules;
}

}  // namespace

AclRules::AclRules(const ControlSource& source)
    : rules_(read_acl_rules(source)),
      has_unmatched_(source.unmatched != nullptr),
      table_(specs_of(source.rules), source.context) {}

std::vector<const AclRule*> AclRules::binding(std::string_view path, const Subject* subject) const {
  std::vector<const AclRule*> found;
  for (const SpecTable::Entry* entry : table_.binding(path, subject)) {
    if (const AclRule* rule = rule_of(entry); rule != nullptr && rule->text.access) {
      found.push_back(rule);
    }
  }
  return found;
}

// They can grant, and for good, so a doubtful link must not steer them.
const acl::Acl* AclRules::defaults_of(std::string_view directory, const Subject* subject) const {
  const AclRule* rule = rule_of(table_.find(
      directory, subject, [](const SpecTable::Entry& entry) { return !entry.doubtful; }));
  return rule != nullptr && rule->text.defaults ? &*rule->text.defaults : nullptr;
}

}  // namespace aca::rules
