// A typed command is a program that a shell, or a fork of it, has started. The session's command
// counts as a shell, and so does any shell beneath it that was given no script.

#include <algorithm>

#include "aca/audit/time_text.h"
#include "aca/audit/views.h"
#include "aca/base/shells.h"
#include "views/table.h"
#include "views/wording.h"

namespace aca {
namespace {

using audit::Launch;

struct TypedCommand {
  Timestamp time;
  std::string line;
  std::string ending;
  std::string directory;       // Empty if it is wherever the command before has left the shell.
  std::string next_directory;  // For cd.
  bool complete = true;
};

// Knows when a process, given by its index, is a shell or a fork of one.
class ShellFinder {
 public:
  explicit ShellFinder(const audit::Processes& processes) : processes_(processes) {
    for (const audit::Process& process : processes) {
      born_as_shell_.push_back(process.parent && is_shell_at(*process.parent, process.started));
    }
  }

  bool is_shell_after(std::size_t index, std::size_t execs) const {
    if (execs == 0) {
      return born_as_shell_[index];
    }
    return (index == 0 && execs == 1) ||
           is_interactive_shell(processes_[index].execs[execs - 1].argv);
  }

  std::size_t execs_until(std::size_t index, Timestamp time) const {
    return static_cast<std::size_t>(std::ranges::count_if(
        processes_[index].execs, [&](const Launch& exec) { return exec.time <= time; }));
  }

  bool is_shell_at(std::size_t index, Timestamp time) const {
    return is_shell_after(index, execs_until(index, time));
  }

 private:
  const audit::Processes& processes_;
  std::vector<bool> born_as_shell_;
};

void add_commands_of(const audit::Process& process, std::size_t index, const ShellFinder& shells,
                     std::vector<TypedCommand>& commands) {
  for (std::size_t count = 0; count < process.execs.size(); ++count) {
    const Launch& exec = process.execs[count];
    if (shells.is_shell_after(index, count)) {
      commands.push_back({.time = count == 0 ? process.started : exec.time,
                          .line = audit::command_line(exec),
                          .ending = audit::ending_of(process),
                          .directory = exec.cwd,
                          .complete = !exec.argv.empty()});
    }
  }
  if (process.denied_exec && process.execs.empty() && shells.is_shell_after(index, 0)) {
    commands.push_back({process.started, audit::command_line(*process.denied_exec), "denied"});
  }
  for (const auto& [time, directory] : process.directory_changes) {
    if (shells.execs_until(index, time) > 0 && shells.is_shell_at(index, time)) {
      commands.push_back({time,
                          audit::command_line(std::vector<std::string>{"cd", directory}),
                          "exit 0",
                          {},
                          directory});
    }
  }
}

std::vector<TypedCommand> typed_commands(const audit::Processes& processes) {
  const ShellFinder shells(processes);
  std::vector<TypedCommand> commands;
  for (std::size_t index = 0; index < processes.size(); ++index) {
    add_commands_of(processes[index], index, shells, commands);
  }
  std::ranges::sort(commands, {}, &TypedCommand::time);
  return commands;
}

}  // namespace

bool print_history(LogReader& log, const Sessions& sessions, Output& out) {
  bool complete = true;
  for (const Session& session : sessions) {
    const auto commands = typed_commands(audit::processes_of(log, session));
    if (sessions.size() > 1 && !commands.empty()) {
      out.line(audit::title_of(session), Style::Bold);
    }
    audit::Table table(out, {"TIME", "STATUS", "DIRECTORY", "COMMAND"});
    std::string directory = session.cwd;
    for (const TypedCommand& command : commands) {
      const std::string& place = command.directory.empty() ? directory : command.directory;
      table.add({local_text(command.time), command.ending.empty() ? "-" : command.ending,
                 command.complete ? audit::printable(place) : "-", command.line},
                command.ending == "denied" ? Style::Alarm : Style::Plain);
      directory = command.next_directory.empty() ? place : command.next_directory;
      complete = complete && command.complete;
    }
    table.flush();
  }
  return complete;
}

}  // namespace aca
