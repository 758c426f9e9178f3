#include "mark_tracker.h"

#include <algorithm>

#include "aca/policy/object_file.h"
#include "spread.h"

namespace aca {
namespace {

bool opens_for_writing(const Request& request) {
  return request.operation == Operation::Write || request.operation == Operation::Append;
}

bool will_run(const Plan& plan, const Ruling& ruling) {
  return ruling.error == 0 && plan.doomed == 0 && !plan.answer && plan.stand_in_error == 0;
}

// What the caller takes in is theirs too: those that share its descriptors, or that it reaches.
std::vector<const Caller*> partners_in(const Caller& caller, const Plan& plan) {
  std::vector<const Caller*> partners{&caller};
  if (!plan.program) {
    for (const Task* member : caller.task().group->members) {
      if (member->pid != caller.pid()) {
        partners.push_back(&caller.everyone().of(*member));
      }
    }
  }
  for (const Request& request : plan.requests) {
    if (request.operation == Operation::ReachProcess && request.target != nullptr) {
      partners.push_back(caller.everyone().find(caller, static_cast<pid_t>(request.number)));
    }
  }
  return partners;
}

}  // namespace

void MarkTracker::admit(const Caller& command) {
  const auto holdings = descriptors_of(command.tid(), Descriptors::KeptByExec);
  if (!holdings) {
    throw_errno("cannot see what the command has open", holdings.error().code);
  }
  Spread spread(store_, command, "execve", true);
  for (const Holding& held : *holdings) {
    if (const auto file = held.describe(); file && held.reads) {
      const Request holding{.operation = Operation::Hold, .subject = &command, .object = &*file};
      spread.to_process(command, policy_.judge(holding).marks);
      spread.to_process(command, store_.marks_of(*file));
    }
  }
  spread.finish();
}

// Whatever is in or behind a process's directory of /proc may come from that process.
Marks MarkTracker::marks_from(const Caller& caller, const Object& file) const {
  Marks marks = store_.marks_of(file);
  const auto add_owners = [&](const std::string& path) {
    const std::optional<pid_t> id = process_of_path(path);
    if (const Caller* owner = id ? caller.everyone().find(caller, *id) : nullptr) {
      add_marks(marks, owner->process().marks);
    }
  };
  add_owners(file.path);
  std::ranges::for_each(file.followed, add_owners, &FollowedLink::path);
  return marks;
}

MarkTracker::Flow MarkTracker::foresee(const Caller& caller, const Plan& plan,
                                       const Ruling& ruling) const {
  if (!will_run(plan, ruling)) {
    return {};
  }
  Flow flow{.marks = ruling.marks, .processes = partners_in(caller, plan)};
  for (const Caller* process : flow.processes) {
    add_marks(flow.marks, process->process().marks);
  }
  for (const Request& request : plan.requests) {
    if (takes_in_data(request)) {
      add_marks(flow.marks, marks_from(caller, *request.object));
    }
  }
  std::erase_if(flow.processes, [&](const Caller* process) {
    return process->is_free || process->process().marks == flow.marks;
  });
  for (const Request& request : plan.requests) {
    const Object* file = opens_for_writing(request) ? request.object : nullptr;
    if (file != nullptr && file->info && carries_marks(*file->info) && !flow.marks.empty() &&
        !std::ranges::includes(store_.marks_of(*file), flow.marks)) {
      flow.files.push_back(file->info->id);
    }
  }
  return flow;
}

void MarkTracker::prepare(const Caller& caller, const Plan& plan, const Flow& flow,
                          Ruling& ruling) {
  // Already now, for a task that dies in its call.
  for (const auto& [request, marks] : ruling.marks_at_stake) {
    if (will_run(plan, ruling)) {
      store_.add(request->object->info->id, marks);
    }
  }
  if (flow.empty()) {
    return;
  }
  Spread spread(store_, caller, plan.row->name, plan.program.has_value());
  for (const Caller* process : flow.processes) {
    spread.to_process(*process, flow.marks);
  }
  for (const FileId& file : flow.files) {
    spread.to_file(file, flow.marks);
  }
  spread.finish();
  for (Record& record : ruling.records) {
    record.info = list_of(caller.process().marks);
  }
}

void MarkTracker::conclude(const Caller& caller, const Plan& plan, const Ruling& ruling,
                           long result) {
  for (const auto& [request, marks] : ruling.marks_at_stake) {
    store_.keep({.path = request->destination->path, .info = request->object->info}, marks, caller,
                plan.row->name);
  }
  // Until a mark is in the run, there is nothing to store, and nothing to forget.
  if (plan.requests.empty() || (store_.empty() && caller.is_run_clean())) {
    return;
  }
  const Request& first = plan.requests.front();
  const bool creates = first.operation == Operation::Create || first.operation == Operation::Mkfifo;
  const Marks& marks = caller.process().marks;
  if (!plan.opens) {
    if (const auto made = creates ? stat_at(AT_FDCWD, first.object->path) : Errno{ENOENT}) {
      store_.forget(made->id);
    }
    return;
  }
  if (!creates && (marks.empty() || std::ranges::none_of(plan.requests, opens_for_writing))) {
    return;
  }
  const std::optional<Holding> held = descriptor_of(caller.tid(), std::to_string(result));
  if (held && creates) {
    store_.forget(held->info.id);
  }
  if (held && held->writes && carries_marks(held->info) && !marks.empty()) {
    if (const auto file = held->describe()) {
      store_.keep(*file, marks, caller, plan.row->name);
    }
  }
}

}  // namespace aca
