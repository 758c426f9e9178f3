#include "judge.h"

#include <algorithm>
#include <iterator>
#include <utility>

#include "aca/control/folder.h"
#include "events.h"
#include "moved_subject.h"
#include "records.h"

namespace aca {
namespace {

// A denial decides, or else the rule that wants the most recorded.
void merge(Finding& known, Finding other) {
  const int level = std::max(known.log_level, other.log_level);
  if (!known.denies() && (other.denies() || other.log_level > known.log_level)) {
    known = std::move(other);
  }
  known.log_level = level;
}

Outcome outcome_of(const Plan& plan, const Finding& finding) {
  if (plan.doomed == ENOENT || plan.doomed == ENOTDIR) {
    return Outcome::Absent;
  }
  return finding.denies() && plan.doomed == 0 ? Outcome::Deny : Outcome::Allow;
}

Denial denial_of(const Plan& plan, const Request& request, const Finding& finding,
                 const Caller& caller) {
  Denial denial{std::string(finding.permission), finding.path,   caller.executable(),
                std::string(finding.rule),       finding.reason, finding.layer};
  if (request.operation == Operation::Interpret && plan.program) {
    // A loader is asked for after the binary that names it.
    const bool is_loader = &request == &plan.requests.back() && plan.program->binary != nullptr &&
                           request.object != plan.program->binary;
    denial.need = is_loader ? Need::Loader : Need::Interpreter;
    denial.needed_by = plan.program->named->path;
  }
  return denial;
}

}  // namespace

Judge::Judge(const Setup& setup, const std::vector<std::string>& log_files) : setup_(setup) {
  for (const std::string& path : log_files) {
    protected_.add(path);
  }
  if (setup.options.name) {
    protected_.add_socket(control::Folder().path(), *setup.options.name);
  }
  for (const PolicySource& source : setup.policy.sources()) {
    if (!source.path.empty()) {
      protected_.add(source.path);
    }
  }
  if (setup.learning) {
    protected_.add(setup.learning->path());
  }
}

Ruling Judge::shut(const Door& door, std::string_view call, const Caller& caller) const {
  Record record = record_by(caller, call);
  record.op = "escape";
  record.path = door.path;
  record.verdict = Outcome::Deny;
  record.detail = door.reason;
  return {.error = door.error,
          .denials = {{std::string(call), door.path, caller.executable(), {}, door.reason}},
          .records = {std::move(record)},
          .is_unrecorded = caller.is_unrecorded};
}

std::vector<Judge::Point> Judge::hear(const Plan& plan, const Caller& caller,
                                      Ruling& ruling) const {
  const std::optional<Label> next_label = plan.program ? caller.next_label : std::nullopt;
  std::vector<Point> points;
  for (const Request& request : plan.requests) {
    Verdict verdict = ruling.transitions.empty() && !next_label
                          ? setup_.policy.judge(request)
                          : judge_after(ruling.transitions, setup_.policy, request, next_label);
    ruling.disables |= verdict.disables;
    ruling.marks.merge(verdict.marks);
    if (!verdict.marks_at_stake.empty()) {
      ruling.marks_at_stake.emplace_back(&request, std::move(verdict.marks_at_stake));
    }
    collect_stamps(request, verdict, ruling.new_file);
    std::ranges::copy(verdict.transitions, std::back_inserter(ruling.transitions));
    if (request.operation == Operation::Enter && setup_.policy.settings().session_history) {
      verdict.findings.push_back(
          {.permission = "read", .path = request.object->path, .log_level = 1});
    }
    if (request.program.invocation != nullptr && setup_.policy.settings().session_history) {
      request.program.invocation->arguments();  // After the exec they are a script's no more.
    }
    for (Finding& finding : verdict.findings) {
      const auto known = std::ranges::find_if(points, [&](const Point& point) {
        return point.finding.permission == finding.permission &&
               point.request->object == request.object && point.finding.account.empty() &&
               finding.account.empty();
      });
      if (known == points.end()) {
        points.push_back({&request, std::move(finding)});
      } else {
        merge(known->finding, std::move(finding));
      }
    }
    // The program will not run, so its interpreters do not count.
    if (verdict.handler && !plan.answer) {
      ruling.handler = verdict.handler;
      break;
    }
  }
  return points;
}

// A refused call has one record, at the highest level that any of its permissions has. Only the
// accounts of what led up to the refusal stay beside it.
void Judge::keep_only_refusal(std::vector<Point>& points, Point& refusal) {
  for (const Point& point : points) {
    refusal.finding.log_level = std::max(refusal.finding.log_level, point.finding.log_level);
  }
  std::vector<Point> kept;
  for (Point& point : points) {
    if (&point == &refusal ||
        (!point.finding.account.empty() && point.request <= refusal.request)) {
      kept.push_back(std::move(point));
    }
  }
  points = std::move(kept);
}

Ruling Judge::rule(const Plan& plan, const Caller& caller,
                   std::vector<Transition> transitions) const {
  Ruling ruling = decide(plan, caller, std::move(transitions));
  ruling.is_unrecorded = caller.is_unrecorded;
  if (plan.event) {
    record_event(setup_.policy, caller, plan, ruling);
  }
  if (setup_.needs.interest.has_labels) {
    record_labelling(setup_.policy, caller, plan, ruling);
  }
  return ruling;
}

Ruling Judge::decide(const Plan& plan, const Caller& caller,
                     std::vector<Transition> transitions) const {
  if (plan.door) {
    return shut(*plan.door, plan.row->name, caller);
  }
  for (const Request& request : plan.requests) {
    if (const Object* object = protected_.harmed_by(request)) {
      const Door door{EACCES,
                      protected_.is_socket(*object)
                          ? "the control sockets are out of reach from inside"
                          : "the audit log and the policy cannot be changed from inside",
                      object->path};
      return plan.doomed != 0 ? Ruling{.error = plan.doomed} : shut(door, plan.row->name, caller);
    }
  }

  Ruling ruling{.transitions = std::move(transitions)};
  std::vector<Point> points = hear(plan, caller, ruling);
  const auto refusal =
      std::ranges::find_if(points, [](const Point& point) { return point.finding.denies(); });
  if (refusal != points.end() && !setup_.options.permissive) {
    ruling.error = plan.doomed != 0 ? plan.doomed : refusal->finding.error;
    ruling.is_open_to_appeal = plan.doomed == 0;
    ruling.handler.reset();
    std::erase_if(ruling.transitions, [](const Transition& move) { return !move.is_automatic; });
    keep_only_refusal(points, *refusal);
  } else if (setup_.learning) {
    setup_.learning->note(plan);
  }
  for (const Point& point : points) {
    const Finding& finding = point.finding;
    const bool is_denial = finding.denies() && plan.doomed == 0;
    if (is_denial) {
      ruling.denials.push_back(denial_of(plan, *point.request, finding, caller));
    }
    if (finding.log_level > 0 || !finding.account.empty() ||
        (is_denial && setup_.options.permissive)) {
      add_record(plan, caller, point, ruling);
    }
  }
  return ruling;
}

void Judge::add_record(const Plan& plan, const Caller& caller, const Point& point,
                       Ruling& ruling) const {
  const auto& [request, finding] = point;
  Record& record = ruling.records.emplace_back(record_by(caller, plan.row->name));
  record.op = finding.permission;
  record.event = plan.event_type ? field_for(*plan.event_type) : "";
  record.path = request->destination != nullptr ? request->object->path : finding.path;
  record.path2 = request->destination != nullptr ? request->destination->path : "";
  record.verdict = outcome_of(plan, finding);
  record.rule = finding.rule;
  record.tag = finding.tag;
  record.domain = finding.domain;
  record.detail = !finding.account.empty() ? finding.account
                  : finding.reason.empty() ? plan.detail
                                           : finding.reason;
  add_facts(plan, *request, finding.log_level, record, ruling);
}

}  // namespace aca
