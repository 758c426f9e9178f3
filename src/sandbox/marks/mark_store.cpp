#include "mark_store.h"

#include <fmt/core.h>

#include "aca/base/attributes.h"
#include "aca/base/bytes.h"
#include "aca/base/path.h"
#include "aca/policy/object_file.h"
#include "aca/policy/stored_labels.h"
#include "aca/trace/ptrace.h"
#include "sandbox/events.h"
#include "sandbox/records.h"

namespace aca {
namespace {

// Stands for whatever a file stores that cannot be read, so that it never counts as clean.
constexpr const char* kUnknownMark = "unknown";

bool can_store_marks(const Object& file) {
  return file.info->is_regular() && file.path.starts_with('/') && !is_within(file.path, "/proc") &&
         !is_within(file.path, "/sys");
}

Result<Marks> read_marks(const Result<Fd>& file) {
  const auto text = file ? read_stored_label(*file, kMarksAttribute) : file.error();
  if (!text) {
    return text.error().code == ENODATA ? Result<Marks>(Marks()) : text.error();
  }
  try {
    return parse_marks(*text);
  } catch (const Error&) {
    return Errno{EBADMSG};
  }
}

// Gives 0 or an errno. What cannot be understood is left as it is.
int store_marks(const Object& object, const Marks& marks) {
  const auto file = open_object(object);
  auto stored = read_marks(file);
  if (!stored) {
    return stored.error().code;
  }
  return add_marks(*stored, marks)
             ? write_attribute(*file, kMarksAttribute, stored_form_of(list_of(*stored)))
             : 0;
}

}  // namespace

Marks MarkStore::marks_of(const Object& file) const {
  Marks marks;
  if (!file.info || !carries_marks(*file.info)) {
    return marks;
  }
  if (can_store_marks(file)) {
    const auto stored = read_marks(open_object(file));
    marks = stored ? *stored : Marks{kUnknownMark};
  }
  if (const auto known = files_.find(file.info->id); known != files_.end()) {
    add_marks(marks, known->second.added);
  }
  return marks;
}

void MarkStore::keep(const Object& file, const Marks& marks, const Caller& writer,
                     std::string_view call) {
  add(file.info->id, marks);
  if (!file.path.starts_with('/') || !add_marks(files_[file.info->id].kept, marks)) {
    return;
  }
  if (const int error = can_store_marks(file) ? store_marks(file, marks) : 0; error != 0) {
    reporter_.explain(fmt::format("{} has its marks only for this run: {}", escape(file.path),
                                  describe_attribute_error(error)));
  }
  unless_gone([&] { record(file, marks, writer, call); });
}

// With or without an audit rule, since the log is to tell where each mark went.
void MarkStore::record(const Object& file, const Marks& marks, const Caller& writer,
                       std::string_view call) {
  if (writer.is_unrecorded) {
    return;
  }
  const Event event{EventType::InfSetFile, call, file.path};
  Record record = record_of_event(policy_, writer, event).value_or(record_by(writer, call));
  record.op = word_for(event.type);
  record.path = file.path;
  record.info = list_of(marks);
  recorder_.add(std::move(record));
}

}  // namespace aca
