#include <algorithm>
#include <bit>

#include "aca/base/bytes.h"
#include "policy/aca/control.h"
#include "policy/aca/file_needs.h"
#include "policy/aca/file_permissions.h"
#include "policy/aca/file_reach.h"
#include "policy/aca/hidden_rules.h"
#include "policy/aca/readable_trees.h"
#include "policy/words.h"

namespace aca::rules {
namespace {

// Judges one request by the file rules of one layer.
class FileJudge {
 public:
  FileJudge(const PathRules& rules, bool restricts_files, const Request& request, std::size_t layer,
            Verdict& verdict)
      : rules_(rules),
        restricts_files_(restricts_files),
        request_(request),
        object_(*request.object),
        layer_(layer),
        verdict_(verdict) {}

  void judge(PermissionMask needed) {
    bool allowed = true;
    for (; needed != 0; needed &= static_cast<PermissionMask>(needed - 1)) {
      allowed &= judge_object(static_cast<Permission>(std::countr_zero(needed)));
    }
    if (request_.operation == Operation::Link) {
      judge_link(allowed);
    } else if (request_.operation == Operation::Rename) {
      judge_rename(allowed);
    } else if (runs_program() && allowed) {
      apply_disable();
    }
  }

 private:
  bool runs_program() const {
    return request_.operation == Operation::Execute || request_.operation == Operation::Interpret;
  }

  bool judge_object(Permission permission) {
    if (object_.nameless && !runs_program()) {
      return true;
    }
    Ruling ruling = rule_on(object_, permission, object_.info);
    if (ruling.allowed) {
      return report(ruling, permission);
    }
    if (is_held_already() || (permission == file::Mount && !restricts_files_)) {
      // No rule allowed it, but the rule's log level still says whether to record it.
      ruling = {ruling.grants, true, object_.path};
    } else if (runs_program() && request_.program.kind == ProgramKind::SystemLoader) {
      ruling = rule_on_loader(ruling);
    } else if (request_.operation == Operation::Enter && ruling.name == object_.path) {
      if (const Grants* beneath = allowance_beneath(rules_, object_.path)) {
        ruling = {beneath, true, object_.path};
      }
    }
    return report(ruling, permission);
  }

  // `file` is what will go by the object's name.
  Ruling rule_on(const Object& object, Permission permission,
                 const std::optional<FileInfo>& file) const {
    const Grants& unmatched = rules_.unmatched();
    Ruling ruling = object.nameless || object.path.empty()
                        ? Ruling{&unmatched, unmatched.allows(permission), object.path}
                        : rules_.rule_on(object, permission, request_.subject);
    if (ruling.allowed && ruling.grants->allows(file::Owner) && !is_own(file)) {
      ruling.allowed = false;
      ruling.reason = "the rule allows this only on the caller's own files";
    }
    return ruling;
  }

  bool is_own(const std::optional<FileInfo>& file) const {
    return !file ||
           (request_.subject != nullptr && file->uid == request_.subject->credentials().fsuid);
  }

  bool is_held_already() const {
    switch (request_.operation) {
      case Operation::Read:
        return object_.held_for_reading;
      case Operation::Write:
      case Operation::Append:
      case Operation::Truncate:
        return object_.held_for_writing;
      default:
        return false;
    }
  }

  Ruling rule_on_loader(const Ruling& denial) const {
    if (denial.grants != &rules_.unmatched() && denial.grants->refuses(file::Exec)) {
      return denial;
    }
    return rules_.refusal_by_link(object_, file::Exec, request_.subject)
        .value_or(Ruling{denial.grants, true, object_.path});
  }

  void apply_disable() {
    const Ruling ruling =
        rule_on({.path = object_.path, .nameless = object_.nameless}, file::Disable, object_.info);
    if (ruling.allowed) {
      verdict_.disables.set(layer_);
      int& level = verdict_.findings.back().log_level;
      level = std::max<int>(level, ruling.grants->log_levels[file::Disable]);
    }
  }

  void judge_link(bool allowed) {
    allowed &= require(*request_.destination, file::Link);
    if (allowed && !object_.nameless &&
        !refuse_gain(file::Read, EACCES, "the link would make the file readable")) {
      refuse_gain(file::Write, EACCES, "the link would make the file writable");
    }
  }

  void judge_rename(bool allowed) {
    const Object& destination = *request_.destination;
    allowed &= require(destination, file::Write);
    if (destination.info) {
      allowed &= require(destination, file::Unlink);
    }
    if (!allowed) {
      return;
    }
    if (!object_.info || !object_.info->is_directory()) {
      refuse_gain(file::Read, EACCES, "the move would make the file readable");
    } else if (!refuse_gain(file::Read, EXDEV, "the move would make the directory readable")) {
      refuse_gain_beneath();
    }
  }

  bool refuse_gain(Permission permission, int error, std::string_view reason) {
    Ruling before = rule_on({.path = object_.path}, permission, object_.info);
    if (before.allowed || !rule_on(*request_.destination, permission, object_.info).allowed) {
      return false;
    }
    report({before.grants, false, object_.path, reason}, permission);
    verdict_.findings.back().error = error;
    return true;
  }

  void refuse_gain_beneath() {
    const PermissionMask that_count =
        file::kAll | mask_of(file::Disable) | (restricts_files_ ? mask_of(file::Mount) : mask_of());
    const auto gain = gain_by_moving(rules_, object_.path, request_.destination->path, that_count);
    if (gain) {
      const Grants* rule = gain->old_rule != nullptr
                               ? gain->old_rule
                               : &rules_.deciding(object_.path, file::Read, request_.subject);
      report({rule, false, object_.path,
              "a name beneath the directory could gain a permission by the move"},
             gain->permission);
      verdict_.findings.back().error = EXDEV;
    }
  }

  bool require(const Object& object, Permission permission) {
    return report(rule_on(object, permission, object.info), permission);
  }

  bool report(const Ruling& ruling, Permission permission) {
    verdict_.findings.push_back(ruling.finding(layer_, file::kVocabulary, permission));
    return ruling.allowed;
  }

  const PathRules& rules_;
  bool restricts_files_;
  const Request& request_;
  const Object& object_;
  std::size_t layer_;
  Verdict& verdict_;
};

class FileControl final : public Layer {
 public:
  explicit FileControl(PathRules rules)
      : rules_(std::move(rules)), interest_(interest_of(rules_)) {}

  Interest interest() const override { return interest_; }

  std::optional<std::vector<ReadableTree>> readable_trees() const override {
    return readable_trees_of(rules_);
  }

  void judge(const Request& request, std::size_t index, Verdict& verdict) const override {
    if (const PermissionMask needed = permissions_needed(request)) {
      FileJudge(rules_, interest_.restricts_files, request, index, verdict).judge(needed);
    }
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
