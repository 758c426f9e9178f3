// The page gets its content as JSON, and its script shows that as text only.

#include <algorithm>

#include <fmt/core.h>

#include "aca/audit/time_text.h"
#include "aca/audit/views.h"
#include "analysis/summary.h"
#include "report_assets.h"
#include "views/wording.h"

namespace aca {
namespace {

constexpr std::size_t kMostProcesses = 50'000;
constexpr std::size_t kLongestTitle = 2000;

// A JSON string that cannot end the script element around it.
std::string page_string(std::string_view printable_text) {
  std::string json = "\"";
  for (const char byte : printable_text) {
    if (byte == '<') {
      json += "\\u003c";
    } else {
      json.append(byte == '"' || byte == '\\' ? 1 : 0, '\\').push_back(byte);
    }
  }
  return json + '"';
}

void add_element(std::string& elements, std::string_view element) {
  elements.append(elements.empty() ? "" : ",\n").append(element);
}

std::string tally_json(const audit::Tally& tally) {
  std::string rows;
  for (const audit::Tally::Row& row : tally.top(SIZE_MAX)) {
    std::string cells = std::to_string(row.count);
    for (const std::string& field : row.fields) {
      cells += "," + page_string(audit::printable(field));
    }
    add_element(rows, "[" + cells + "]");
  }
  return fmt::format(R"({{"omitted":{},"rows":[{}]}})", tally.overflow(), rows);
}

std::string sessions_json(const Sessions& sessions) {
  std::string rows;
  for (const Session& session : sessions) {
    add_element(rows, fmt::format(R"({{"id":{},"command":{},"started":"{}","took":"{}","user":{},)"
                                  R"("ending":"{}","records":{},"denials":{}}})",
                                  session.id, page_string(audit::command_line(session.command)),
                                  utc_text(session.started),
                                  duration_text(session.updated - session.started),
                                  page_string(audit::owner_of(session)), audit::ending_of(session),
                                  session.records, session.denials));
  }
  return "[" + rows + "]";
}

std::string shortened(std::string text) {
  if (text.size() <= kLongestTitle) {
    return text;
  }
  std::size_t end = kLongestTitle;
  while ((text[end] & 0xc0) == 0x80) {
    --end;
  }
  return text.substr(0, end) + " ...";
}

// A bar's start and end are thousandths of the time from `first` to `last`.
std::string process_json(const audit::Process& process, Timestamp first, Timestamp last) {
  const auto place = [&](Timestamp time) {
    return (time - first) / std::max((last - first) / 1000, Timestamp::duration(1));
  };
  const Timestamp end = process.ended.value_or(last);
  return fmt::format(R"([{},{},{},"{}","{}",{},{},{}])", process.pid, process.depth,
                     page_string(shortened(audit::title_of(process))), audit::ending_of(process),
                     duration_text(end - process.started), process.denials, place(process.started),
                     place(end));
}

std::string timeline_json(LogReader& log, const Sessions& sessions) {
  std::string rows;
  std::size_t count = 0;
  for (const Session& session : sessions) {
    const audit::Processes processes = audit::processes_of(log, session);
    Timestamp first = Timestamp::max();
    Timestamp last = Timestamp::min();
    for (const audit::Process& process : processes) {
      first = std::min(first, process.started);
      last = std::max({last, process.started, process.ended.value_or(session.updated)});
    }
    for (const audit::Process* process : audit::in_tree_order(processes)) {
      if (++count <= kMostProcesses) {
        add_element(rows, process_json(*process, first, last));
      }
    }
  }
  return fmt::format(R"({{"omitted":{},"rows":[{}]}})", count - std::min(count, kMostProcesses),
                     rows);
}

}  // namespace

std::string make_report(LogReader& log, const Sessions& sessions) {
  const audit::Summary summary = audit::summarize(log, sessions, audit::Reads::Count);
  const std::string data = fmt::format(
      R"({{"sessions":{},"denied":{},"processes":{},"written":{},"run":{},"read":{},"peers":{},)"
      R"("messages":{}}})",
      sessions_json(sessions), tally_json(summary.denied.tally), timeline_json(log, sessions),
      tally_json(summary.written.tally), tally_json(summary.run.tally), tally_json(summary.read),
      tally_json(summary.contacted.tally), tally_json(summary.messages.tally));
  return fmt::format(audit::kPageMarkup, fmt::arg("style", audit::kPageStyle),
                     fmt::arg("data", data), fmt::arg("script", audit::kPageScript));
}

}  // namespace aca
