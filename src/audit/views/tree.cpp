#include <algorithm>

#include <fmt/core.h>

#include "aca/audit/time_text.h"
#include "aca/audit/views.h"
#include "views/wording.h"

namespace aca {
namespace {

using audit::Process;

// `continues[n]` says whether the ancestor at depth n has a sibling still to come.
std::string branches(const std::vector<bool>& continues) {
  constexpr std::size_t kDeepestDrawn = 40;
  const std::size_t depth = continues.size() - 1;
  if (depth == 0) {
    return {};
  }
  std::string text;
  for (std::size_t level = 1; level < std::min(depth, kDeepestDrawn); ++level) {
    text += continues[level] ? "│  " : "   ";
  }
  if (depth > kDeepestDrawn) {
    text += fmt::format("(depth {}) ", depth);
  }
  return text + (continues[depth] ? "├─ " : "└─ ");
}

void print_process(const Process& process, Output& out) {
  out.write(fmt::format("{} {}", process.pid, audit::title_of(process)));
  if (process.ended) {
    out.write(fmt::format("  [{}, {}]", audit::ending_of(process),
                          duration_text(*process.ended - process.started)),
              Style::Faint);
  }
  if (process.denials > 0) {
    out.write(fmt::format("  {} denied", process.denials), Style::Alarm);
  }
  out.line();
}

}  // namespace

void print_tree(LogReader& log, const Sessions& sessions, Output& out) {
  for (const Session& session : sessions) {
    const audit::Processes processes = audit::processes_of(log, session);
    if (sessions.size() > 1) {
      out.line(audit::title_of(session), Style::Bold);
    }
    std::vector<bool> continues;
    for (const Process* process : audit::in_tree_order(processes)) {
      continues.resize(process->depth);
      continues.push_back(process->parent &&
                          process != &processes[processes[*process->parent].children.back()]);
      out.write(branches(continues));
      print_process(*process, out);
    }
  }
}

}  // namespace aca
