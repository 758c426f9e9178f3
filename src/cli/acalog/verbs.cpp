#include "verbs.h"

#include <csignal>

#include <fmt/core.h>

#include "aca/audit/upkeep.h"
#include "aca/base/bytes.h"
#include "follow.h"
#include "own_trail.h"
#include "selection.h"

namespace aca::acalog {
namespace {

std::int64_t rows_in(const Sessions& sessions, bool with_steps = true) {
  std::int64_t rows = 0;
  for (const Session& session : sessions) {
    rows += session.records + (with_steps ? session.steps : 0);
  }
  return rows;
}

bool output_is_piped() {
  const auto output = stat_at(STDOUT_FILENO);
  return output && (S_ISFIFO(output->mode) || S_ISSOCK(output->mode));
}

// `-o` for `-f` is an easy slip, since that is how acarun names the log.
void refuse_to_overwrite_database(const std::string& path) {
  const auto info = stat_at(AT_FDCWD, path);
  if (!info || !info->is_regular()) {
    return;
  }
  const auto file = open_at(AT_FDCWD, path, O_RDONLY);
  std::string start(16, '\0');
  if (file && ::read(file->get(), start.data(), start.size()) > 0 &&
      start.starts_with("SQLite format 3")) {
    throw Error(escape(path) + ": a database is there; -o names the page, and -f the log");
  }
}

void save_page(const std::string& path, std::string_view page) {
  const auto file = open_at(AT_FDCWD, path, O_WRONLY | O_CREAT | O_TRUNC | O_NOCTTY, 0600);
  if (!file || !write_all(file->get(), page)) {
    const int cause = file ? errno : file.error().code;
    throw_errno(escape(path), cause);
  }
}

class Command {
 public:
  Command(const Options& options, const Console& console) : options_(options), console_(console) {}

  int run() {
    // As errors, these let the log be closed in good order. Another program must not inherit that.
    if (options_.verb != Verb::Suspend) {
      std::signal(SIGPIPE, SIG_IGN);
      std::signal(SIGXFSZ, SIG_IGN);
    }
    switch (options_.verb) {
      case Verb::Show:
        show();
        break;
      case Verb::ListSessions:
        list_sessions();
        break;
      case Verb::Summary:
        print_summary(log(), begin_reading(), options_.summary, out_);
        break;
      case Verb::Tree:
        print_tree(log(), begin_reading(), out_);
        break;
      case Verb::History:
        history();
        break;
      case Verb::Report:
        report();
        break;
      case Verb::Diff:
        diff();
        break;
      case Verb::Merge:
        merge();
        break;
      case Verb::Prune:
        prune();
        break;
      case Verb::Write:
        write_message({options_.operands.at(0), options_.operands.at(1)});
        break;
      case Verb::Suspend:
        return run_unrecorded(options_.operands, console_);
    }
    out_.flush();
    return 0;
  }

 private:
  LogReader& log() {
    if (!log_) {
      log_.emplace(log_path(options_), progress_);
    }
    return *log_;
  }

  Sessions chosen_sessions() {
    Sessions chosen = select_sessions(log().sessions(), options_);
    if (chosen.empty()) {
      throw Error(escape(log_path(options_)) + ": the log holds no session");
    }
    return chosen;
  }

  Sessions begin_reading(int passes = 1) {
    Sessions chosen = chosen_sessions();
    expect(passes * rows_in(chosen));
    return chosen;
  }

  // A pager at the other end of a pipe has the terminal to itself.
  void expect(std::int64_t rows) { progress_.expect(output_is_piped() ? 0 : rows); }

  void note(std::string_view message) {
    out_.flush();
    console_.note(message);
  }

  std::unique_ptr<RecordPrinter> make_printer() {
    if (options_.json) {
      return make_json_printer(out_);
    }
    if (options_.caitsith) {
      return make_caitsith_printer(out_);
    }
    const bool several = options_.all || (options_.follow && !options_.session);
    return options_.csv
               ? make_csv_printer(out_)
               : make_table_printer(out_, {.session = several, .audit_header = options_.verbose});
  }

  void show() {
    const auto printer = make_printer();
    if (options_.follow) {
      follow(options_, *printer, out_);
      return;
    }
    const Sessions sessions = chosen_sessions();
    expect(rows_in(sessions, false));
    bool any = false;
    try {
      for (const Session& session : sessions) {
        log().for_each_record(session, {options_.filter, printer->needs()},
                              [&](std::int64_t seq, const Record& record) {
                                printer->print(session.id, seq, record);
                                any = true;
                              });
      }
    } catch (const Error&) {
      // What comes before the damage is still worth having.
      printer->flush();
      out_.flush();
      throw;
    }
    printer->flush();
    if (!any && !options_.json && !options_.csv) {
      note(sessions.size() == 1 ? fmt::format("no such records in session {}", sessions[0].id)
                                : "no such records");
    }
  }

  void list_sessions() {
    Sessions sessions = log().sessions();
    if (options_.session) {
      sessions = select_sessions(sessions, options_);
    }
    if (options_.json) {
      print_session_json(log(), sessions, out_);
    } else if (sessions.empty()) {
      note("the log holds no session");
    } else if (options_.verbose || options_.session) {
      print_session_details(log(), sessions, out_);
    } else {
      print_session_table(log(), sessions, out_);
    }
  }

  void history() {
    if (!print_history(log(), begin_reading(), out_)) {
      note(
          "arguments and directories are recorded under a policy with enablesessionhistory(true);");
    }
  }

  void report() {
    refuse_to_overwrite_database(options_.report);
    const std::string page = make_report(log(), begin_reading(2));
    if (options_.report == "-") {
      out_.write(page);
    } else {
      save_page(options_.report, page);
    }
  }

  void diff() {
    const Sessions sessions = log().sessions();
    const Session& first = session_named(sessions, options_.first_session);
    const Session& second = session_named(sessions, options_.second_session);
    expect(rows_in({first, second}));
    print_diff(log(), first, second, options_.ignored, out_);
  }

  void merge() {
    const Merged merged = merge_logs(log_path(options_), options_.sources, progress_);
    out_.line(fmt::format("sessions: {} added, {} extended, {} already there", merged.added,
                          merged.extended, merged.known));
  }

  void prune() {
    const Pruned pruned = prune_log(log_path(options_), options_.cutoff,
                                    options_.dry_run ? Prune::OnlyCount : Prune::Drop, progress_);
    out_.line(fmt::format("sessions: {} {}; records: {}", pruned.sessions,
                          options_.dry_run ? "to drop" : "dropped", pruned.records));
  }

  const Options& options_;
  const Console& console_;
  Progress progress_;
  Output out_{progress_};
  std::optional<LogReader> log_;
};

}  // namespace

int run_verb(const Options& options, const Console& console) {
  return Command(options, console).run();
}

}  // namespace aca::acalog
