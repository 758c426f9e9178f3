#include "analysis/summary.h"

#include <algorithm>
#include <tuple>
#include <utility>

#include "aca/base/event_type.h"
#include "analysis/activity.h"

namespace aca::audit {
namespace {

void count_marks(Summary& summary, std::string_view marks, std::string_view object) {
  while (!marks.empty()) {
    const std::string_view mark = marks.substr(0, marks.find(','));
    summary.marks.tally.add({mark, object});
    marks.remove_prefix(std::min(mark.size() + 1, marks.size()));
  }
}

void count_change(Summary& summary, const Record& record) {
  if (record.path2.empty()) {
    summary.written.tally.add({record.path, record.op});
    count_marks(summary, record.info, record.path);
    return;
  }
  const bool renames = record.call.starts_with("rename");
  if (renames) {
    summary.written.tally.add({record.path, "rename from"});
  }
  summary.written.tally.add({record.path2, renames ? "rename to" : record.op});
}

void count_allowed(Summary& summary, const Record& record, Reads reads) {
  const Activity activity = activity_of(record.op);
  if (activity == Activity::Networking) {
    // A connection that was refused, or is still in progress, has reached out all the same.
    summary.contacted.tally.add({record.path, record.op, record.exe});
    count_marks(summary, record.info, record.path);
  } else if (record.error != 0) {
    return;
  } else if (activity == Activity::Changing) {
    count_change(summary, record);
  } else if (activity == Activity::Running) {
    summary.run.tally.add({record.path});
  } else if (activity == Activity::Reading && reads == Reads::Count) {
    summary.read.add({record.path});
  } else if (record.op == "inf_set_file") {
    count_marks(summary, record.info, record.path);
  } else if (const auto message = record.message()) {
    summary.messages.tally.add({record.exe, message->type, message->text});
  } else if (record.op == word_for(EventType::AudSwitch)) {
    summary.suspended.tally.add({record.exe});
  }
}

void count_record(Summary& summary, const Record& record) {
  summary.calls.tally.add({record.call, name_of(record.verdict)});
  if (!record.tag.empty()) {
    summary.tags.tally.add({record.tag, name_of(record.verdict)});
  }
  if (record.verdict == Outcome::Deny) {
    const std::string& object = record.path.empty() ? record.call : record.path;
    summary.denied.tally.add(
        {record.op, record.path2.empty() ? object : object + " -> " + record.path2, record.exe,
         record.rule.empty() ? record.detail : record.rule, record.tag});
  }
}

// A rename is recorded once for each permission that it needs.
class RenameEchoes {
 public:
  bool is_echo(const Record& record) {
    if (record.path2.empty() || record.verdict != Outcome::Allow || record.error != 0) {
      previous_.reset();
      return false;
    }
    const std::tuple current(record.pid, record.call, record.path, record.path2);
    return std::exchange(previous_, current) == current;
  }

 private:
  std::optional<std::tuple<pid_t, std::string, std::string, std::string>> previous_;
};

}  // namespace

Summary summarize(LogReader& log, const Sessions& sessions, Reads reads) {
  Summary summary;
  Tally started;
  RenameEchoes renames;
  for (const Session& session : sessions) {
    log.for_each_record(session, {}, [&](std::int64_t, const Record& record) {
      count_record(summary, record);
      if (!renames.is_echo(record) && record.verdict == Outcome::Allow) {
        count_allowed(summary, record, reads);
      }
    });
    log.for_each_step(session, [&](const ProcessStep& step) {
      if (step.kind == ProcessStep::Kind::Exec) {
        started.add({step.exe});
      }
    });
  }
  // Steps know of every exec, but only records know a script's name.
  summary.run.tally.raise_to(started);
  return summary;
}

}  // namespace aca::audit
