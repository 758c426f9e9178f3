#include "policy/aca/file_judge.h"

#include <algorithm>
#include <bit>

#include "policy/aca/file_needs.h"
#include "policy/aca/file_permissions.h"
#include "policy/aca/file_reach.h"

namespace aca::rules {
namespace {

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
    const bool is_free_mount =
        permission == file::Mount && !restricts_files_ && !ruling.grants->refuses(permission);
    if (is_held_already() || is_free_mount) {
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
    return ruling.as_things_stand(request_.subject);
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
    if (object_.info && object_.info->is_symlink()) {
      refuse_planted_symlink();
    }
    if (!object_.info || !object_.info->is_directory()) {
      refuse_gain(file::Read, EACCES, "the move would make the file readable");
    } else if (!refuse_gain(file::Read, EXDEV, "the move would make the directory readable")) {
      judge_names_beneath();
    }
  }

  bool refuse_gain(Permission permission, int error, std::string_view reason) {
    const Ruling before = rule_on({.path = object_.path}, permission, object_.info);
    const Ruling after = rule_on(*request_.destination, permission, object_.info);
    const bool would_last_longer = before.grants->needs_clean_run && !after.grants->needs_clean_run;
    if ((before.allowed && !would_last_longer) || !after.allowed) {
      return false;
    }
    refuse(*before.grants, permission, object_.path, error, reason);
    return true;
  }

  void judge_names_beneath() {
    const PermissionMask that_count =
        file::kAll | mask_of(file::Disable) | (restricts_files_ ? mask_of(file::Mount) : mask_of());
    const std::string& from = object_.path;
    const std::string& to = request_.destination->path;
    if (const auto gain = gain_by_moving(rules_, from, to, that_count)) {
      refuse(*gain->withholder, gain->permission, from, EXDEV,
             "a name beneath the directory could gain a permission by the move");
    } else if (const auto planting = planting_by_moving(rules_, from, to)) {
      refuse(*planting->withholder, file::Write, to, EXDEV,
             "the move could put a file where none may be written");
    }
  }

  // Made elsewhere and moved here, it would steer the rules of the next run.
  void refuse_planted_symlink() {
    const std::string& to = request_.destination->path;
    const Grants& there = rules_.deciding(to, file::Link, request_.subject);
    if (there.refuses(file::Link) &&
        rules_.deciding(object_.path, file::Link, request_.subject).allows(file::Link)) {
      refuse(there, file::Link, to, EACCES, "the move would put a symlink where none may be made");
    }
  }

  void refuse(const Grants& rule, Permission permission, std::string_view name, int error,
              std::string_view reason) {
    report({&rule, false, name, reason}, permission);
    verdict_.findings.back().error = error;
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

}  // namespace

void judge_file_request(const PathRules& rules, bool restricts_files, const Request& request,
                        std::size_t layer, Verdict& verdict) {
  if (const PermissionMask needed = permissions_needed(request)) {
    FileJudge(rules, restricts_files, request, layer, verdict).judge(needed);
  }
}

}  // namespace aca::rules
