#include "analysis/processes.h"

#include <algorithm>
#include <unordered_map>

#include "aca/base/event_type.h"
#include "analysis/activity.h"

namespace aca::audit {
namespace {

class Genealogy {
 public:
  void add(ProcessStep& step) {
    if (step.kind == ProcessStep::Kind::Fork || !holders_.contains(step.pid)) {
      add_process(step);
    }
    Process& process = processes_[holders_[step.pid].back()];
    if (step.kind == ProcessStep::Kind::Exec) {
      process.execs.push_back(
          {step.time, std::move(step.exe), std::move(step.argv), std::move(step.cwd)});
    } else if (step.kind == ProcessStep::Kind::Exit) {
      process.ended = step.time;
      process.wait_status = step.wait_status;
    }
  }

  void add(const Record& record) {
    const bool denied = record.verdict == Outcome::Deny;
    const bool done = record.verdict == Outcome::Allow && record.error == 0;
    const bool runs = activity_of(record.op) == Activity::Running;
    const bool moves = record.call.ends_with("chdir");
    const bool suspends = done && record.op == word_for(EventType::AudSwitch);
    Process* process =
        denied || runs || moves || suspends ? holder_at(record.pid, record.time) : nullptr;
    if (process == nullptr) {
      return;
    }
    process->denials += denied ? 1 : 0;
    process->has_suspended |= suspends;
    if (runs && denied) {
      process->denied_exec = {record.time, record.path,
                              record.argv.value_or(std::vector<std::string>{})};
    } else if (runs && done && record.argv) {
      supply_arguments(*process, record);
    } else if (moves && done) {
      process->directory_changes.push_back({record.time, record.path});
    }
  }

  Processes take() { return std::move(processes_); }

 private:
  void add_process(const ProcessStep& step) {
    Process process{.pid = step.pid, .started = step.time, .inherited_exe = step.exe};
    if (const auto known = holders_.find(step.ppid); known != holders_.end()) {
      process.parent = known->second.back();
      Process& parent = processes_[*process.parent];
      parent.children.push_back(processes_.size());
      process.depth = parent.depth + 1;
      process.inherited_exe = parent.execs.empty() ? parent.inherited_exe : parent.execs.back().exe;
    }
    holders_[step.pid].push_back(processes_.size());
    processes_.push_back(std::move(process));
  }

  Process* holder_at(pid_t pid, Timestamp time) {
    const auto known = holders_.find(pid);
    if (known == holders_.end()) {
      return nullptr;
    }
    const auto later = std::upper_bound(
        known->second.begin() + 1, known->second.end(), time,
        [&](Timestamp moment, std::size_t index) { return moment < processes_[index].started; });
    return &processes_[*(later - 1)];
  }

  // An exec's step and its record are made at about the same time, in either order.
  static void supply_arguments(Process& process, const Record& record) {
    const auto nearest = std::ranges::min_element(process.execs, {}, [&](const Launch& exec) {
      return std::chrono::abs(exec.time - record.time);
    });
    if (nearest != process.execs.end() && nearest->argv.empty()) {
      nearest->argv = *record.argv;
    }
  }

  Processes processes_;
  // A long session uses a pid more than once.
  std::unordered_map<pid_t, std::vector<std::size_t>> holders_;
};

}  // namespace

Processes processes_of(LogReader& log, const Session& session) {
  Genealogy genealogy;
  log.for_each_step(session, [&](ProcessStep& step) { genealogy.add(step); });
  log.for_each_record(session, {.lists = Lists::Argv},
                      [&](std::int64_t, const Record& record) { genealogy.add(record); });
  return genealogy.take();
}

std::vector<const Process*> in_tree_order(const Processes& processes) {
  std::vector<std::size_t> pending;
  for (std::size_t index = processes.size(); index-- > 0;) {
    if (!processes[index].parent) {
      pending.push_back(index);
    }
  }
  std::vector<const Process*> order;
  while (!pending.empty()) {
    const Process& process = processes[pending.back()];
    pending.pop_back();
    order.push_back(&process);
    pending.insert(pending.end(), process.children.rbegin(), process.children.rend());
  }
  return order;
}

}  // namespace aca::audit
