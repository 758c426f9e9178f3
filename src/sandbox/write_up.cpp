#include "write_up.h"

#include "aca/trace/proc.h"
#include "events.h"

namespace aca {

void WriteUp::close(const Task& task, long result) {
  if (ruling_.awaits_new_file && !is_failure(result)) {
    if (const auto file = stat_at(AT_FDCWD, proc_path(task.tid, "fd/" + std::to_string(result)))) {
      for (Record& record : ruling_.records) {
        record.file = *file;
      }
    }
  }
  if (reporter_.on_ruling) {
    reporter_.on_ruling(task, ruling_);
  }
  const bool has_records = !ruling_.records.empty();
  publish(result);
  if (has_records) {
    recorder_.check();
  }
}

void WriteUp::deny(Denial denial) {
  for (Record& record : ruling_.records) {
    record.verdict = Outcome::Deny;
    record.detail = denial.reason;
  }
  ruling_.denials.push_back(std::move(denial));
}

void WriteUp::discard() {
  ruling_.records.clear();
  ruling_.event.reset();
  ruling_.denials.clear();
}

void WriteUp::publish(std::optional<long> result) {
  const long outcome = result.value_or(-EINTR);
  for (Record& record : ruling_.records) {
    record.error = is_failure(outcome) ? static_cast<int>(-outcome) : 0;
  }
  if (ruling_.event) {
    conclude_event(ruling_, result);
  }
  if (ruling_.is_unrecorded) {
    ruling_.records.clear();
  }
  for (Record& record : ruling_.records) {
    recorder_.add(std::move(record));
  }
  for (const Denial& denial : ruling_.denials) {
    reporter_.add(denial);
  }
  discard();
}

}  // namespace aca
