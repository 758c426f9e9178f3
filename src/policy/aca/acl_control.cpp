#include <algorithm>

#include <fmt/core.h>

#include "aca/base/path.h"
#include "policy/aca/control.h"
#include "policy/aca/file_needs.h"
#include "policy/aca/file_permissions.h"
#include "policy/acl/acl_rules.h"
#include "policy/acl/escapes.h"

namespace aca::rules {
namespace {

using acl::Demand;

acl::Rights withheld_by(const AclRule& rule) {
  return rule.text.access ? acl::kAllRights & ~rule.text.access->granted_to_all() : 0;
}

std::string_view permission_for(const Demand& demand, const Request& request) {
  if (demand.on == Demand::On::Way) {
    return "search";
  }
  if (request.operation == Operation::Rename && demand.object == request.destination) {
    return file::kWords[file::Write];
  }
  return file_word_for(request);
}

class AclControl final : public Layer {
 public:
  explicit AclControl(const ControlSource& source) : rules_(source) {
    const auto strict = std::ranges::find_if(rules_.all(), withheld_by);
    if (strict != rules_.all().end() && !grants_mount(source.document)) {
      mount_guard_ = &*strict;
    }
  }

  Interest interest() const override {
    acl::Rights withheld = 0;
    bool logs = false;
    bool has_defaults = false;
    for (const AclRule& rule : rules_.all()) {
      withheld |= withheld_by(rule);
      logs |= rule.text.log_level > 0;
      has_defaults |= rule.text.defaults.has_value();
    }
    Interest interest{
        .restricts_files = withheld != 0, .has_acls = true, .stamps_files = has_defaults};
    for (std::uint8_t number = 0; number < static_cast<std::uint8_t>(Operation::Count); ++number) {
      const auto operation = static_cast<Operation>(number);
      const acl::Rights at_stake = acl::rights_at_stake(operation);
      if ((at_stake & withheld) != 0 || (has_defaults && creates_file(operation))) {
        interest.refusable.add(operation);
      }
      if (at_stake != 0 && logs) {
        interest.recorded.add(operation);
      }
    }
    if (withheld != 0) {
      interest.refusable |= {Operation::Link, Operation::Rename, Operation::Chown};
      interest.refusable |= mounting_operations();
    }
    return interest;
  }

  void judge(const Request& request, std::size_t index, Verdict& verdict) const override {
    if (request.subject == nullptr || request.object == nullptr) {
      return;
    }
    const auto add = [&](const AclRule& rule, Finding finding) {
      finding.layer = index;
      finding.rule = rule.place;
      finding.tag = rule.tag;
      finding.log_level = rule.text.log_level;
      verdict.findings.push_back(std::move(finding));
    };
    for (const Demand& demand : acl::demands_of(request)) {
      for (const AclRule* rule : rules_.binding(demand.path, request.subject)) {
        if (auto finding = answer(*rule, demand, request)) {
          add(*rule, std::move(*finding));
        }
      }
    }
    if (const auto escape = find_acl_escape(rules_, request)) {
      add(*escape->rule, {.permission = escape->permission,
                          .path = request.object->path,
                          .error = escape->error,
                          .reason = std::string(escape->reason)});
    }
    if (mount_guard_ != nullptr && mounting_operations().has(request.operation)) {
      add(*mount_guard_, {.permission = file::kWords[file::Mount],
                          .path = request.object->path,
                          .error = EACCES,
                          .reason = "it could get round an ACL, and no file rule grants mount"});
    }
    if (creates_file(request.operation)) {
      hand_on_defaults(request, index, verdict);
    }
  }

 private:
  void hand_on_defaults(const Request& request, std::size_t index, Verdict& verdict) const {
    const acl::Acl* defaults = rules_.defaults_of(parent_of(request.object->path), request.subject);
    if (defaults == nullptr) {
      return;
    }
    // Of all that create, only bind(2) heeds the umask under a default ACL.
    const mode_t mode = request.mode & ~(request.is_by_descriptor ? request.subject->umask() : 0);
    verdict.stamps.push_back(
        {index, "system.posix_acl_access", defaults->inherited(mode).attribute(), "its ACL"});
    if (request.operation == Operation::Mkdir) {
      verdict.stamps.push_back(
          {index, "system.posix_acl_default", defaults->attribute(), "its default ACL"});
    }
  }

  // Nothing if it allows, unless somebody wants to be told.
  std::optional<Finding> answer(const AclRule& rule, const Demand& demand,
                                const Request& request) const {
    const bool tells_all =
        request.supposition != nullptr || (rule.text.log_level > 0 && demand.on != Demand::On::Way);
    const acl::Acl& list = *rule.text.access;
    if (!tells_all && (demand.rights & ~list.granted_to_all()) == 0) {
      return std::nullopt;
    }
    const Credentials& caller = request.subject->credentials();
    const auto kinship = demand.kinship(caller);
    const auto decision = kinship ? list.check(caller, *kinship, demand.rights) : acl::Decision();
    if (decision.allows && !tells_all) {
      return std::nullopt;
    }
    const std::string_view whose = demand.on == Demand::On::Directory ? "the directory's " : "";
    return Finding{
        .permission = permission_for(demand, request),
        .path = std::string(demand.on == Demand::On::Way ? demand.path : demand.object->path),
        .error = decision.allows ? 0 : EACCES,
        .reason = kinship ? fmt::format("{}ACL {}", whose, list.describe(decision))
                          : "acarun cannot see who owns a directory that has an ACL"};
  }

  AclRules rules_;
  const AclRule* mount_guard_ = nullptr;  // The rule in whose name mounts are refused.
};

}  // namespace

std::unique_ptr<Layer> make_acl_control(const ControlSource& source) {
  return std::make_unique<AclControl>(source);
}

}  // namespace aca::rules
