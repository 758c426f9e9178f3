#include "targets.h"

#include <cstdlib>

#include "aca/trace/proc.h"

namespace aca {
namespace {

// Nothing reaches a process that is only waiting to be reaped.
bool is_living(pid_t id) {
  const auto status = read_file(proc_path(id, "status"));
  if (!status) {
    return ::getpgid(id) >= 0;  // /proc may hide other users' processes.
  }
  return status->find("\nState:\tZ") == std::string::npos ||
         status->find("\nThreads:\t1\n") == std::string::npos;
}

std::vector<pid_t> members_of_group(pid_t group) {
  std::vector<pid_t> members;
  if (const auto names = list_directory(AT_FDCWD, "/proc")) {
    for (const std::string& name : *names) {
      const auto id = static_cast<pid_t>(std::strtol(name.c_str(), nullptr, 10));
      if (id > 0 && ::getpgid(id) == group) {
        members.push_back(id);
      }
    }
  }
  return members;
}

// A namespace that the command has made holds only its tasks. Those with the same number in
// another one as deep count too, which can only refuse more.
std::vector<pid_t> targets_in_namespace(const Task& caller, std::size_t depth, pid_t id) {
  std::vector<pid_t> targets;
  for (const Task* task : caller.table.all()) {
    const auto ids = ProcFields(task->tid, "status").numbers(id > 0 ? "NSpid" : "NSpgid");
    if (ids.size() >= depth && ids[depth - 1] == static_cast<std::uint64_t>(std::labs(id))) {
      targets.push_back(task->tid);
    }
  }
  return targets;
}

std::vector<pid_t> targets_of(const Task& caller, pid_t id, Numbering numbering) {
  if (id == 0) {
    return members_of_group(::getpgid(caller.tid));
  }
  const std::size_t depth =
      numbering == Numbering::Ours ? 1 : ProcFields(caller.tid, "status").numbers("NSpid").size();
  if (depth > 1) {
    return targets_in_namespace(caller, depth, id);
  }
  return id > 0 ? std::vector{id} : members_of_group(static_cast<pid_t>(-long{id}));
}

}  // namespace

void ask_about_targets(Decoder& decoder, Operation operation, pid_t id, Numbering numbering) {
  if (!decoder.wants(operation)) {
    return;
  }
  for (const pid_t target : targets_of(decoder.task(), id, numbering)) {
    const Standing* standing = decoder.caller.standing_of(target);
    if (standing != nullptr || (!decoder.around.resolver.is_ours(target) && is_living(target))) {
      decoder.ask({.operation = operation, .number = to_word(target), .target = standing});
    }
  }
}

void ask_about_everyone(Decoder& decoder, Operation operation) {
  for (const Task* task : decoder.task().table.all()) {
    ask_about_targets(decoder, operation, task->tid, Numbering::Ours);
  }
}

}  // namespace aca
