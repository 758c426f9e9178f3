#include <algorithm>

#include <fmt/core.h>

#include "aca/audit/time_text.h"
#include "aca/audit/views.h"
#include "json.h"
#include "views/table.h"
#include "views/wording.h"

namespace aca {
namespace {

std::string policy_names(const std::vector<RecordedPolicy>& policies) {
  std::string names;
  for (const RecordedPolicy& policy : policies) {
    names.append(names.empty() ? "" : ",").append(audit::printable(policy.name));
  }
  return names.empty() ? "-" : names;
}

// With the line numbers that the `rule` field refers to.
void print_policy(const RecordedPolicy& policy, Output& out) {
  out.line("  policy     " + audit::printable(policy.name));
  std::string_view rest = policy.text;
  for (int number = 1; !rest.empty(); ++number) {
    std::string line(rest.substr(0, rest.find('\n')));
    rest.remove_prefix(std::min(line.size() + 1, rest.size()));
    std::ranges::replace(line, '\t', ' ');
    line.resize(line.size() - (line.ends_with('\r') ? 1 : 0));
    out.write(fmt::format("  {:9}  ", number), Style::Faint);
    out.line(audit::printable(line));
  }
}

std::string policies_json(const std::vector<RecordedPolicy>& policies) {
  std::string json;
  for (const RecordedPolicy& policy : policies) {
    json += fmt::format(R"({}{{"name":{},"content":{}}})", json.empty() ? "" : ",",
                        audit::json_string(policy.name), audit::json_string(policy.text));
  }
  return "[" + json + "]";
}

}  // namespace

void print_session_table(LogReader& log, const Sessions& sessions, Output& out) {
  audit::Table table(
      out, {"ID", "STARTED", "TOOK", "USER", "STATUS", "RECORDS", "DENIED", "POLICIES", "COMMAND"});
  for (const Session& session : sessions) {
    table.add({std::to_string(session.id), local_text(session.started),
               duration_text(session.updated - session.started), audit::owner_of(session),
               audit::ending_of(session), std::to_string(session.records),
               std::to_string(session.denials), policy_names(log.policies(session)),
               audit::command_line(session.command)},
              session.state == Session::State::Unfinished ? Style::Alarm : Style::Plain);
  }
  table.flush();
}

void print_session_details(LogReader& log, const Sessions& sessions, Output& out) {
  for (const Session& session : sessions) {
    if (&session != &sessions.front()) {
      out.line();
    }
    out.line(audit::title_of(session), Style::Bold);
    out.line("  run        " + audit::facts_of(session));
    out.line(fmt::format("  user       {} (uid {})", audit::owner_of(session), session.uid));
    out.line("  directory  " + audit::printable(session.cwd));
    out.line("  uuid       " + audit::printable(session.uuid));
    for (const RecordedPolicy& policy : log.policies(session)) {
      print_policy(policy, out);
    }
  }
}

void print_session_json(LogReader& log, const Sessions& sessions, Output& out) {
  using audit::json_string;
  for (const Session& session : sessions) {
    const bool finished = session.state == Session::State::Finished;
    out.line(fmt::format(
        R"({{"session":{},"uuid":{},"started":"{}","ended":{},"host":{},"uid":{},"user":{},)"
        R"("cwd":{},"command":{},"state":"{}","exit_status":{},"records":{},"denials":{},)"
        R"("policies":{}}})",
        session.id, json_string(session.uuid), utc_text(session.started),
        finished ? json_string(utc_text(session.updated)) : "null", json_string(session.host),
        session.uid, session.user.empty() ? "null" : json_string(session.user),
        json_string(session.cwd), audit::json_array(session.command),
        finished ? "finished" : audit::ending_of(session),
        finished ? std::to_string(session.exit_status) : "null", session.records, session.denials,
        policies_json(log.policies(session))));
  }
}

}  // namespace aca
