#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>

#include "aca/audit/log_reader.h"
#include "aca/audit/output.h"

// The ways to show what a log holds.
namespace aca {

class RecordPrinter {
 public:
  virtual ~RecordPrinter() = default;

  virtual Lists needs() const { return Lists::ArgvAndEnv; }
  virtual void print(std::int64_t session, std::int64_t seq, const Record& record) = 0;
  // Hands over what it has held back.
  virtual void flush() {}
};

// The columns that a table of records has only on request.
struct ExtraColumns {
  bool session = false;
  bool audit_header = false;  // The login user, the user and the event type.
};

std::unique_ptr<RecordPrinter> make_table_printer(Output& out, ExtraColumns extra);
std::unique_ptr<RecordPrinter> make_json_printer(Output& out);
std::unique_ptr<RecordPrinter> make_csv_printer(Output& out);
// Leaves out the records that no CaitSith block has made.
std::unique_ptr<RecordPrinter> make_caitsith_printer(Output& out);

void print_session_table(LogReader& log, const Sessions& sessions, Output& out);
void print_session_details(LogReader& log, const Sessions& sessions, Output& out);
void print_session_json(LogReader& log, const Sessions& sessions, Output& out);

struct SummaryOptions {
  bool markdown = false;
  std::size_t limit = 20;  // Rows in each section; 0 for all.
};

void print_summary(LogReader& log, const Sessions& sessions, const SummaryOptions& options,
                   Output& out);

void print_tree(LogReader& log, const Sessions& sessions, Output& out);

// False if the arguments of some command were not recorded.
bool print_history(LogReader& log, const Sessions& sessions, Output& out);

void print_diff(LogReader& log, const Session& first, const Session& second, const Globs& ignored,
                Output& out);

// One HTML page that needs nothing else.
std::string make_report(LogReader& log, const Sessions& sessions);

}  // namespace aca
