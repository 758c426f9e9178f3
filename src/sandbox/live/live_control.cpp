#include "live_control.h"

#include <algorithm>

#include <fmt/core.h>

#include "aca/base/bytes.h"
#include "domains.h"

namespace aca {
namespace {

Record record_by_petitioner(const Caller& caller) {
  return {.pid = caller.pid(),
          .ppid = caller.ppid(),
          .uid = caller.credentials().uid,
          .gid = caller.credentials().gid,
          .exe = caller.executable()};
}

// A line for each field that has a value.
std::string denial_as_text(const Caller& caller, const Ruling& ruling) {
  const Denial& denial = ruling.denials.front();
  std::string text;
  const auto add = [&](std::string_view name, const std::string& value) {
    text += value.empty() ? "" : fmt::format("{}: {}\n", name, escape(value));
  };
  add("op", denial.act);
  add("path", denial.path);
  add("exe", denial.program);
  add("pid", std::to_string(caller.pid()));
  add("uid", std::to_string(caller.credentials().uid));
  add("gid", std::to_string(caller.credentials().gid));
  add("rule", denial.rule);
  add("reason", denial.reason);
  for (const Record& record : ruling.records) {
    add("caitsith", record.is_from_caitsith() && record.rule == denial.rule ? record.detail : "");
  }
  return text;
}

}  // namespace

LiveControl::LiveControl(const Setup& setup, TaskTable& tasks, Callers& callers, Recorder& recorder,
                         Reporter& reporter)
    : callers_(callers),
      reporter_(reporter),
      stepping_(tasks),
      questions_(setup, tasks, stepping_) {
  if (setup.options.name) {
    steering_.emplace(Steering::Sandbox{setup, tasks, callers, recorder, stepping_, questions_});
    switchboard_.emplace(*steering_);
  }
  reporter.on_ruling = [this](const Task& task, const Ruling& ruling) { take_note(task, ruling); };
}

void LiveControl::attend(bool has_mail) {
  if (switchboard_ && (has_mail || is_restless())) {
    switchboard_->serve();
  }
  questions_.attend();
  if (!questions_.uses_terminal() && !(steering_ && steering_->needs_stepping())) {
    stepping_.stop();
  }
}

bool LiveControl::holds(const Plan& plan, const Ruling& ruling) const {
  return questions_.must_wait_for_terminal(plan) ||
         (ruling.is_open_to_appeal && questions_.has_audience());
}

Async<bool> LiveControl::hold(Visit& visit, Caller& caller, const Plan& plan,
                              const Ruling& ruling) {
  if (questions_.must_wait_for_terminal(plan)) {
    const Visit::Condition terminal_is_free = [this] { return !questions_.uses_terminal(); };
    co_await visit.until(terminal_is_free);
    co_return true;
  }
  const Denial& denial = ruling.denials.front();
  const Pardon pardon{denial.act, denial.path, denial.rule};
  Decision decision = Decision::Always;
  if (!standing_pardons_.contains(pardon)) {
    decision = co_await put_to_user(visit, caller, ruling);
  }
  if (decision == Decision::Always) {
    standing_pardons_.insert(pardon);
  }
  if (decision == Decision::Once || decision == Decision::Always) {
    // A pardon that was there already has not helped.
    co_return caller.standing().pardons.insert(pardon).second;
  }
  co_return decision == Decision::Retry;
}

Async<Decision> LiveControl::put_to_user(Visit& visit, const Caller& caller, const Ruling& ruling) {
  const Denial& denial = ruling.denials.front();
  const auto question = std::make_shared<Question>();
  question->summary = Reporter::describe(denial);
  question->record = denial_as_text(caller, ruling);
  if (steering_) {
    question->block = steering_->rules.rule_set().block_with(denial.act, denial.rule);
  }
  questions_.pose(question);
  const Visit::Condition is_decided = [&] { return question->decision.has_value(); };
  co_await visit.until(is_decided);
  co_return question->decision.value();
}

void LiveControl::take_note(const Task& task, const Ruling& ruling) {
  Caller& caller = callers_.of(task);
  // Each is good for one call.
  std::erase_if(caller.standing().pardons, [&](const Pardon& pardon) {
    return !ruling.denials.empty() ||
           std::ranges::count(ruling.records, pardon.permission, &Record::op) > 0;
  });
  if (steering_ && switchboard_) {
    steering_->files.count(ruling);
    if (!ruling.denials.empty()) {
      switchboard_->announce([&] { return denial_as_text(caller, ruling); });
    }
  }
}

void LiveControl::admit_program(Caller& caller, const ExpectedProgram& program) const {
  if (steering_) {
    steering_->clocks.admit(caller, program);
  }
}

Async<control::Answer> LiveControl::obey_inside(Petition& petition) {
  const control::Words& words = petition.words;
  if (petition.live == nullptr || !petition.live->steering_ || words.size() < 3 ||
      !(words[1].empty() || words[1] == petition.setup.options.name)) {
    co_return control::Answer{
        EPERM, "no other sandbox can be reached from inside one, nor one without a name"};
  }
  Steering& steering = *petition.live->steering_;
  const control::Words order(words.begin() + 2, words.end());
  const Visit::Condition is_ready = [&] { return steering.is_ready_for(order); };
  co_await petition.visit.until(is_ready);

  const bool listens = order.front() == "query" || order.front() == "notify";
  if (listens || !is_granted(petition, {.operation = Operation::ModifyPolicy})) {
    const std::string reason = listens ? "denials are never put to a process inside the sandbox"
                                       : "a process inside the sandbox needs a CaitSith "
                                         "modify_policy block that allows it";
    steering.record_refusal(order, record_by_petitioner(petition.caller), reason);
    co_return control::Answer{EPERM, reason};
  }
  Steering::Result result = steering.obey(order, record_by_petitioner(petition.caller));
  co_await petition.visit.until(result.is_due);
  co_return result.answer;
}

}  // namespace aca
