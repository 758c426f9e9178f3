#include "events.h"

#include <sys/wait.h>

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "aca/calls/flag_text.h"
#include "aca/policy/stored_labels.h"
#include "aca/trace/ptrace.h"
#include "records.h"

namespace aca {
namespace {

// Of all layers, the rule that wants the most recorded.
std::optional<Finding> choice_of(const Policy& policy, const Caller& caller, EventType type) {
  const Verdict verdict = policy.judge_event(type, caller.standing());
  const auto best = std::ranges::max_element(verdict.findings, {}, &Finding::log_level);
  return best != verdict.findings.end() && best->log_level > 0 ? std::optional(*best)
                                                               : std::nullopt;
}

Record record_by_choice(const Caller& caller, const Event& event, const Finding& choice) {
  Record record = record_by(caller, event.call);
  record.op = choice.permission;
  record.event = field_for(event.type);
  record.path = event.path;
  record.error = event.error;
  record.rule = choice.rule;
  record.tag = choice.tag;
  return record;
}

// For a call that no other rule records, though one may have denied it.
Record record_of_call(const Caller& caller, const Plan& plan, const Finding& choice,
                      const Ruling& ruling) {
  Record record = record_by_choice(caller, *plan.event, choice);
  if (!plan.event->op.empty()) {
    record.op = plan.event->op;
  }
  if (!plan.requests.empty() && plan.requests.front().destination != nullptr) {
    record.path2 = plan.requests.front().destination->path;
  }
  if (plan.doomed == ENOENT || plan.doomed == ENOTDIR) {
    record.verdict = Outcome::Absent;
  }
  if (!ruling.denials.empty()) {
    const Denial& denial = ruling.denials.front();
    record.verdict = Outcome::Deny;
    record.op = denial.act;
    record.rule = denial.rule;
    record.detail = denial.reason;
  }
  return record;
}

// A denial says the most, and then a change to the file that the call names.
int rank_of(const Record& record, const PendingEvent& event) {
  return (record.verdict == Outcome::Deny ? 4 : 0) + (record.path == event.path ? 2 : 0) +
         (record.op == "read" ? 0 : 1);
}

bool only_repeats(const Record& record, const Record& principal) {
  const bool is_same_act = record.path == principal.path || record.path == principal.path2;
  return is_same_act && record.verdict != Outcome::Deny && !record.is_from_caitsith() &&
         (record.tag.empty() || record.tag == principal.tag);
}

// File rules make a record for each permission. One of them is left to stand for the event, and
// comes last. Those that say more than it does stay before it, as no events.
void choose_principal(std::vector<Record>& records, const PendingEvent& event) {
  const auto best = std::ranges::max_element(
      records, {}, [&](const Record& record) { return rank_of(record, event); });
  Record principal = std::move(*best);
  records.erase(best);
  for (Record& record : records) {
    record.event.clear();
    if (record.path == principal.path) {
      principal.argv = principal.argv ? principal.argv : record.argv;
      principal.env = principal.env ? principal.env : record.env;
      principal.file = principal.file ? principal.file : record.file;
    }
  }
  std::erase_if(records, [&](const Record& record) { return only_repeats(record, principal); });
  records.push_back(std::move(principal));
}

}  // namespace

std::optional<Record> record_of_event(const Policy& policy, const Caller& caller,
                                      const Event& event) {
  const auto choice = caller.is_unrecorded ? std::nullopt : choice_of(policy, caller, event.type);
  if (!choice) {
    return std::nullopt;
  }
  Record record = record_by_choice(caller, event, *choice);
  record.detail = event.detail;
  return record;
}

void record_event(const Policy& policy, const Caller& caller, const Plan& plan, Ruling& ruling) {
  PendingEvent event = plan.event.value();
  auto choice = choice_of(policy, caller, event.type);
  if (!choice && event.second_type) {
    event.type = *event.second_type;
    choice = choice_of(policy, caller, event.type);
  }
  if (!choice) {
    return;
  }
  if (ruling.records.empty()) {
    ruling.records.push_back(record_of_call(caller, plan, *choice, ruling));
  } else {
    choose_principal(ruling.records, event);
  }

  Record& record = ruling.records.back();
  record.event = field_for(event.type);
  if (record.tag.empty()) {
    record.tag = choice->tag;
  }
  if (record.detail == plan.detail) {
    record.detail.clear();
  }
  if (!plan.requests.empty()) {
    add_facts(plan, plan.requests.front(), choice->log_level, record, ruling);
  }
  ruling.event = {ruling.records.size() - 1, std::move(event)};
}

void record_labelling(const Policy& policy, const Caller& caller, const Plan& plan,
                      Ruling& ruling) {
  const auto add = [&](const Event& event, Outcome outcome) {
    if (auto record = record_of_event(policy, caller, event)) {
      record->verdict = outcome;
      ruling.records.push_back(std::move(*record));
    }
  };
  if (plan.door && plan.door->event) {
    add({*plan.door->event, plan.row->name, plan.door->path, plan.door->reason}, Outcome::Deny);
  } else if (ruling.error == 0 && ruling.new_file &&
             std::ranges::count(ruling.new_file->stamps, kLabelAttribute, &Stamp::name) > 0) {
    add({EventType::MacSetFile, plan.row->name, ruling.new_file->object.path,
         "label=" + caller.standing().label.text()},
        Outcome::Allow);
  }
}

void conclude_event(Ruling& ruling, std::optional<long> result) {
  auto [index, event] = std::exchange(ruling.event, std::nullopt).value();
  Record& record = ruling.records.at(index);
  const bool has_succeeded = result && !is_failure(*result);
  if (event.ending == PendingEvent::Ending::Reported && (has_succeeded || !result)) {
    ruling.records.erase(ruling.records.begin() + static_cast<std::ptrdiff_t>(index));
    return;
  }
  event.error = result || event.ending != PendingEvent::Ending::MayBeFatal ? record.error : 0;
  if (has_succeeded && event.conclude) {
    try {
      event.conclude(event, *result);
    } catch (const TaskGone&) {  // NOLINT(bugprone-empty-catch): the rest is still worth having.
    } catch (const TaskUnreadable&) {  // NOLINT(bugprone-empty-catch)
    }
  }
  record.error = event.error;
  if (record.path.empty()) {
    record.path = event.path;
  }
  if (!record.is_from_caitsith() && !event.detail.empty()) {
    record.detail += (record.detail.empty() ? "" : "; ") + event.detail;
  }
}

Event fork_event(const Task& parent, pid_t child, std::uint64_t clone_flags) {
  const CallRow* row = find_call(arch::Registers(parent.tid).call().number);
  Event event{EventType::Fork, row != nullptr ? row->name : "clone"};
  event.detail = fmt::format("child={}", child);
  event.detail += event.call == "clone" ? " flags=" + describe_clone_flags(clone_flags) : "";
  return event;
}

Event exit_event(int wait_status) {
  return {.type = EventType::Exit,
          .call = "exit",
          .detail = WIFSIGNALED(wait_status) ? describe_signal(WTERMSIG(wait_status))
                                             : fmt::format("status={}", WEXITSTATUS(wait_status))};
}

}  // namespace aca
