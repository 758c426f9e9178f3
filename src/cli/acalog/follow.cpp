#include "follow.h"

#include <poll.h>

#include <algorithm>
#include <map>

#include "selection.h"

namespace aca::acalog {
namespace {

void pause_while_read() {
  constexpr int kMilliseconds = 100;
  pollfd output{.fd = STDOUT_FILENO};
  if (::poll(&output, 1, kMilliseconds) > 0) {
    throw OutputClosed();
  }
}

class Follower {
 public:
  Follower(const Options& options, RecordPrinter& printer)
      : options_(options), path_(log_path(options)), printer_(printer) {
    const Sessions sessions = LogReader(path_, no_progress_).sessions();
    for (const Session& session : sessions) {
      first_new_id_ = std::max(first_new_id_, session.id + 1);
      if (session.state == Session::State::Running && !options.session) {
        printed_[session.id] = session.records;
      }
    }
    for (const Session& session : select_sessions(sessions, options)) {
      printed_[session.id] = 0;
    }
  }

  bool expects_more() const { return !options_.session || !printed_.empty(); }

  // The log is open only meanwhile, so the signal that ends us leaves no files beside it.
  void print_news() {
    LogReader log(path_, no_progress_);
    std::map<std::int64_t, std::int64_t> still_running;
    const std::int64_t first_new_id = first_new_id_;
    for (const Session& session :
         log.sessions(printed_.empty() ? first_new_id : printed_.begin()->first)) {
      if (printed_.contains(session.id) || (session.id >= first_new_id && !options_.session)) {
        log.for_each_record(session, {options_.filter, printer_.needs(), printed_[session.id]},
                            [&](std::int64_t seq, const Record& record) {
                              printer_.print(session.id, seq, record);
                            });
        if (session.state == Session::State::Running) {
          still_running[session.id] = session.records;
        }
      }
      first_new_id_ = std::max(first_new_id_, session.id + 1);
    }
    printed_ = std::move(still_running);
  }

 private:
  const Options& options_;
  std::string path_;
  RecordPrinter& printer_;
  Progress no_progress_;
  // How many records have been printed of each session that may have more.
  std::map<std::int64_t, std::int64_t> printed_;
  std::int64_t first_new_id_ = 0;
};

}  // namespace

void follow(const Options& options, RecordPrinter& printer, Output& out) {
  Follower follower(options, printer);
  while (true) {
    follower.print_news();
    printer.flush();
    out.flush();
    if (!follower.expects_more()) {
      return;
    }
    pause_while_read();
  }
}

}  // namespace aca::acalog
