#include <cstring>

#include "aca/audit/time_text.h"
#include "aca/audit/views.h"
#include "aca/base/path.h"
#include "views/table.h"
#include "views/wording.h"

namespace aca {
namespace {

using audit::printable;

std::string errno_name(int error) {
  if (error == 0) {
    return {};
  }
  const char* name = ::strerrorname_np(error);
  return name != nullptr ? name : "errno " + std::to_string(error);
}

// The whole line would not fit.
std::string caitsith_result(const Record& record) {
  const std::size_t start = record.detail.find('=', record.detail.find(' ')) + 1;
  return record.detail.substr(start, record.detail.find(' ', start) - start);
}

std::string notes_on(const Record& record, const std::string& detail) {
  const std::string error = record.verdict == Outcome::Absent ? "" : errno_name(record.error);
  std::string notes;
  for (const std::string* note : {&error, &detail, &record.rule, &record.tag}) {
    if (!note->empty()) {
      notes.append(notes.empty() ? "" : ", ").append(printable(*note));
    }
  }
  return notes;
}

std::string with_notes(const std::string& text, const std::string& notes) {
  return notes.empty() ? text : text + "  (" + notes + ")";
}

std::string object_of(const Record& record) {
  if (const auto message = record.message()) {
    return with_notes("says " + printable(message->type) + ' ' + audit::quotation(message->text),
                      notes_on(record, {}));
  }
  std::string text = record.path.empty() ? "-" : printable(record.path);
  if (!record.path2.empty()) {
    text += " -> " + printable(record.path2);
  }
  if (record.argv) {
    text += ": " + audit::command_line(*record.argv);
  }
  return with_notes(
      text, notes_on(record, record.is_from_caitsith() ? caitsith_result(record) : record.detail));
}

std::string or_dash(std::string_view bytes) {
  return bytes.empty() ? "-" : printable(bytes);
}

Style style_of(Outcome verdict) {
  if (verdict == Outcome::Allow) {
    return Style::Plain;
  }
  return verdict == Outcome::Deny ? Style::Alarm : Style::Faint;
}

class TablePrinter final : public RecordPrinter {
 public:
  TablePrinter(Output& out, ExtraColumns extra)
      : extra_(extra),
        table_(out, shown("SESSION", {"TIME", "PID", "PROGRAM", "VERDICT", "OP", "CALL", "OBJECT"},
                          {"AUID", "UID", "EVENT"})) {}

  Lists needs() const override { return Lists::Argv; }

  void print(std::int64_t session, std::int64_t /*seq*/, const Record& record) override {
    table_.add(shown(std::to_string(session),
                     {local_text(record.time), std::to_string(record.pid),
                      or_dash(leaf_of(record.exe)), std::string(name_of(record.verdict)),
                      or_dash(record.op), or_dash(record.call), object_of(record)},
                     extra_.audit_header ? audit_header_of(record) : Cells()),
               style_of(record.verdict));
  }

  void flush() override { table_.flush(); }

 private:
  using Cells = audit::Table::Cells;

  static Cells audit_header_of(const Record& record) {
    return {record.auid ? std::to_string(*record.auid) : "-", std::to_string(record.uid),
            or_dash(record.event)};
  }

  Cells shown(std::string session, Cells cells, const Cells& audit_header) const {
    if (extra_.audit_header) {
      cells.insert(cells.begin() + 1, audit_header.begin(), audit_header.end());
    }
    if (extra_.session) {
      cells.insert(cells.begin(), std::move(session));
    }
    return cells;
  }

  ExtraColumns extra_;
  audit::Table table_;
};

}  // namespace

std::unique_ptr<RecordPrinter> make_table_printer(Output& out, ExtraColumns extra) {
  return std::make_unique<TablePrinter>(out, extra);
}

}  // namespace aca
