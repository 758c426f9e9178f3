#include "relabel.h"

#include <sys/resource.h>

#include <algorithm>

#include <fmt/core.h>

#include "aca/base/bytes.h"
#include "aca/calls/holdings.h"
#include "events.h"
#include "write_up.h"

namespace aca {
namespace {

// The kernel would write the dump with no label.
void forbid_core_dumps(const Caller& caller) {
  const rlimit none{};
  if (!caller.standing().label.is_lowest()) {
    ::prlimit(caller.pid(), RLIMIT_CORE, &none, nullptr);
  }
}

// Whoever started acarun has chosen these, and they are judged at no label.
bool came_with_command(const Object& held, const Caller& caller) {
  return std::ranges::any_of(caller.everyone().inherited, [&](const Object& given) {
    return given.info->id == held.info->id && given.path == held.path &&
           (given.held_for_writing || !held.held_for_writing);
  });
}

// The label itself, and each descriptor that the new program would have.
Ruling rule_on_label(const Judge& judge, const Caller& caller, const Label& label,
                     std::string_view call) {
  const Door blind{EPERM, "acarun cannot see what the process has open"};
  Plan plan{.row = find_call(call),
            .requests = {{.operation = Operation::Relabel, .subject = &caller, .label = &label}}};
  Ruling ruling = judge.rule(plan, caller);
  const auto holdings = descriptors_of(caller.tid(), Descriptors::KeptByExec);
  if (!holdings) {
    return judge.shut(blind, call, caller);
  }
  for (auto next = holdings->begin(); next != holdings->end() && ruling.denials.empty(); ++next) {
    const auto held = next->describe();
    if (!held) {
      return judge.shut(blind, call, caller);
    }
    if (!came_with_command(*held, caller)) {
      plan.requests.front().operation = Operation::Hold;
      plan.requests.front().object = &*held;
      ruling = judge.rule(plan, caller);
    }
  }
  return ruling;
}

void add_label_event(const Setup& setup, const Caller& caller, const Label& label,
                     std::string_view call, Ruling& ruling) {
  const Event event{.type = EventType::MacSetProc, .call = call, .detail = "label=" + label.text()};
  if (auto record = record_of_event(setup.policy, caller, event)) {
    record->verdict = ruling.denials.empty() ? Outcome::Allow : Outcome::Deny;
    ruling.records.push_back(std::move(*record));
  }
}

}  // namespace

void give_first_label(const Setup& setup, Callers& callers, Caller& command) {
  if (!setup.policy.settings().levels) {
    return;
  }
  command.standing().label = setup.policy.settings().first_label;
  forbid_core_dumps(command);
  if (const auto holdings = descriptors_of(command.tid(), Descriptors::KeptByExec)) {
    for (const Holding& holding : *holdings) {
      if (auto object = holding.describe()) {
        callers.inherited.push_back(std::move(*object));
      }
    }
  }
}

Async<control::Answer> ask_for_label(Petition& petition) {
  const std::optional<Levels>& levels = petition.setup.policy.settings().levels;
  if (!levels) {
    co_return control::Answer{EINVAL, "the sandbox's policy has no levels"};
  }
  Label label;
  try {
    label = levels->parse(petition.words.at(1));
  } catch (const Error& error) {
    co_return control::Answer{EINVAL, error.what()};
  }
  Caller& caller = petition.caller;
  if (label == caller.standing().label) {
    caller.next_label.reset();
    co_return control::Answer();
  }
  // The exec is judged again. This is so that a refusal can be told, and need kill nobody.
  Ruling ruling = rule_on_label(petition.judge, caller, label, "prctl");
  if (ruling.error == 0) {
    caller.next_label = std::move(label);
    co_return control::Answer();
  }
  const Denial& denial = ruling.denials.front();
  const bool names_file = !denial.path.empty() && denial.path != label.text();
  const control::Answer refusal{
      ruling.error, escape(names_file ? denial.path + ": " + denial.reason : denial.reason)};
  add_label_event(petition.setup, caller, label, "prctl", ruling);
  WriteUp(petition.recorder, petition.reporter, std::move(ruling))
      .close(caller.task(), -refusal.error);
  co_return refusal;
}

Ruling take_next_label(const Setup& setup, const Judge& judge, Caller& caller) {
  const Label label = std::exchange(caller.next_label, std::nullopt).value();
  Ruling ruling = rule_on_label(judge, caller, label, "execve");
  add_label_event(setup, caller, label, "execve", ruling);
  if (ruling.error == 0) {
    caller.standing().label = label;
    forbid_core_dumps(caller);
  }
  return ruling;
}

}  // namespace aca
