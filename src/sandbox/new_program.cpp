// What happens around an exec, up to the program's first instruction.

#include <sys/syscall.h>

#include <csignal>

#include <fmt/core.h>

#include "aca/base/bytes.h"
#include "call_handler.h"
#include "capability_rules.h"
#include "clocks.h"
#include "live/live_control.h"
#include "relabel.h"

namespace aca {

Async<bool> CallHandler::turn_to_handler(Turn& turn, Caller& caller, Plan& plan, Ruling& ruling) {
  const Plan replaced = std::move(plan);
  turn.give_up();
  const Turn::Decode decode_plan = [&] {
    return decode_handler(around_, caller, replaced, *ruling.handler);
  };
  plan = decode_plan();
  co_await turn.take(plan, decode_plan);
  Ruling next = judge_.rule(plan, caller, ruling.transitions);
  next.handler = ruling.handler;
  next.event = ruling.event;
  next.records.insert(next.records.begin(), ruling.records.begin(), ruling.records.end());
  next.denials.insert(next.denials.begin(), ruling.denials.begin(), ruling.denials.end());
  ruling = std::move(next);
  if (marks_) {
    marks_->prepare(caller, plan, marks_->foresee(caller, plan, ruling), ruling);
  }
  co_return true;
}

Async<bool> CallHandler::admit_program(Visit& visit, Caller& caller, const Plan& plan,
                                       WriteUp& write_up) {
  Task& task = visit.task();
  const ExpectedProgram& expected = plan.program.value();
  caller.make(write_up.ruling().transitions);
  caller.standing().handles_for = write_up.ruling().handler.value_or(Handler()).layers;
  bool is_admitted = true;
  if (auto difference = find_impostor(task, expected)) {
    write_up.close(task, -EACCES);
    const Door door{EACCES, "killed: " + *difference, caller.executable()};
    is_admitted = settle(caller, judge_.shut(door, plan.row->name, caller));
  } else if (expected.binary == nullptr) {
    is_admitted = settle(caller, judge_.rule(decode_running_program(around_, caller), caller));
  }
  if (is_admitted && caller.next_label) {
    is_admitted = settle(caller, take_next_label(setup_, judge_, caller));
  }
  if (is_admitted) {
    lower_ceiling(setup_.policy, caller, expected);
    is_admitted = co_await enforce_ceiling(visit, caller);
    if (!is_admitted) {
      const Door door{EACCES, "killed: it cannot be made to give up its capabilities",
                      caller.executable()};
      settle(caller, judge_.shut(door, plan.row->name, caller));
    }
  }
  if (!is_admitted) {
    ::kill(task.pid, SIGKILL);
    co_return false;
  }

  recorder_.note_exec(caller, plan.requests.front().program.invocation);
  note_start(caller, expected.image);
  apply_time_rule(setup_, reporter_, caller, expected);
  if (live_ != nullptr) {
    live_->admit_program(caller, expected);
  }
  free_from(caller, write_up.ruling().disables);
  task.is_stepping = expected.is_loader && !caller.is_free;
  co_return true;
}

bool CallHandler::admit_unjudged_program(Caller& caller) {
  const std::optional<RunningProgram> running = inspect_running_program(caller.tid());
  // A program that we cannot look into may run, but each call that is trapped will be refused.
  const ProgramImage image = running ? running->image : ProgramImage();
  if (image.format == ProgramImage::Format::Elf32) {
    ::kill(caller.pid(), SIGKILL);
    const Door door{EACCES, fmt::format("killed: {}", kWhyNot32Bit), caller.executable()};
    return settle(caller, judge_.shut(door, "execve", caller));
  }
  recorder_.note_exec(caller, nullptr);
  note_start(caller, image);
  return true;
}

void CallHandler::note_start(const Caller& caller, const ProgramImage& image) {
  reporter_.note_start();
  if (image.privileged && !setup_.allows_setuid) {
    reporter_.explain(fmt::format(
        "{} runs without its setuid, setgid or file capabilities: they take effect only when "
        "acarun has CAP_SYS_ADMIN and CAP_SYS_PTRACE, so start acarun as root with --user",
        escape(caller.executable())));
  }
}

void CallHandler::free_from(Caller& caller, const LayerSet& layers) const {
  caller.standing().disabled |= layers;
  caller.is_free = setup_.policy.has_freed(caller.standing());
}

// The first ELF file that a loader maps is the program that it was asked to run.
void CallHandler::watch_loader(Caller& caller, const SystemCall& call) {
  Task& task = caller.task();
  std::optional<Plan> plan = decode_loaded_program(around_, caller, call);
  if (!plan) {
    return;
  }
  task.is_stepping = false;
  if (plan->program) {
    lower_ceiling(setup_.policy, caller, *plan->program);
    if (exceeds_ceiling(caller)) {
      plan->door = {EACCES, "its cap rule can be applied only when it is run directly",
                    plan->program->named->path};
    }
  }
  if (!settle(caller, judge_.rule(*plan, caller))) {
    arch::Registers registers(task.tid);
    registers.replace_call({SYS_exit_group, {kCannotRun}});
    registers.store(task.tid);
  }
}

}  // namespace aca
