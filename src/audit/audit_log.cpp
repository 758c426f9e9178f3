#include "aca/audit/audit_log.h"

#include <pwd.h>
#include <sys/eventfd.h>

#include <atomic>
#include <csignal>
#include <cstdlib>
#include <future>
#include <thread>

#include "aca/base/bytes.h"
#include "aca/base/path.h"
#include "store/queue.h"
#include "store/session_writer.h"

namespace aca {
namespace {

// A thread started meanwhile inherits the mask, and so never takes a signal.
class AllSignalsBlocked {
 public:
  AllSignalsBlocked() {
    sigset_t all;
    ::sigfillset(&all);
    ::pthread_sigmask(SIG_SETMASK, &all, &before_);
  }
  ~AllSignalsBlocked() { ::pthread_sigmask(SIG_SETMASK, &before_, nullptr); }
  AllSignalsBlocked(const AllSignalsBlocked&) = delete;
  AllSignalsBlocked& operator=(const AllSignalsBlocked&) = delete;

 private:
  sigset_t before_{};
};

std::string state_home() {
  if (const char* state = std::getenv("XDG_STATE_HOME"); state != nullptr && *state == '/') {
    return state;
  }
  if (const char* home = std::getenv("HOME"); home != nullptr && *home == '/') {
    return join_path(home, ".local/state");
  }
  if (const passwd* user = ::getpwuid(::geteuid())) {
    return join_path(user->pw_dir, ".local/state");
  }
  throw Error("there is no default audit log without HOME or XDG_STATE_HOME: name a file");
}

}  // namespace

std::string default_log_path() {
  return join_path(state_home(), "acarun/audit.db");
}

void create_default_log_directory() {
  const std::string path = default_log_path();
  std::string directory = "/";
  for (const std::string_view name : components_of(parent_of(path))) {
    directory = join_path(directory, name);
    if (::mkdir(directory.c_str(), 0700) != 0 && errno != EEXIST) {
      const int cause = errno;
      throw_errno("cannot create " + escape(directory), cause);
    }
  }
}

// All work on the file happens in the thread, where a limit on file size is an error and not a
// fatal SIGXFSZ.
class AuditLog::Writer {
 public:
  Writer(const std::string& name, const SessionStart& start, Commit commit)
      : queue_(commit), alarm_(::eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)) {
    if (!alarm_) {
      throw_errno("cannot start the audit log");
    }
    std::future<std::string> opened = opened_.get_future();
    {
      const AllSignalsBlocked blocked;
      thread_ = std::jthread([this, name, start] { run(name, start); });
    }
    path_ = opened.get();
  }
  ~Writer() { stop(std::nullopt); }
  Writer(const Writer&) = delete;
  Writer& operator=(const Writer&) = delete;

  void stop(std::optional<int> exit_status) {
    if (thread_.joinable()) {
      exit_status_ = exit_status;
      queue_.close();
      thread_.join();
    }
  }

  audit::Queue& queue() { return queue_; }
  const std::string& path() const { return path_; }
  int alarm() const { return alarm_.get(); }
  std::optional<std::string> failure() const {
    return failed_ ? std::optional(failure_) : std::nullopt;
  }

 private:
  void run(const std::string& name, const SessionStart& start) {
    std::optional<audit::SessionWriter> session;
    try {
      session.emplace(name, start);
    } catch (const std::exception& error) {
      opened_.set_exception(std::make_exception_ptr(Error(error.what())));
      return;
    }
    opened_.set_value(session->path());
    try {
      drain_into(*session);
    } catch (const std::exception& error) {
      failure_ = error.what();
      failed_ = true;
      ::eventfd_write(alarm_.get(), 1);
      queue_.close();
    }
  }

  void drain_into(audit::SessionWriter& session) {
    audit::Batch batch;
    while (queue_.exchange(batch)) {
      session.commit(batch);
    }
    session.commit(batch, exit_status_);
  }

  audit::Queue queue_;
  Fd alarm_;
  std::promise<std::string> opened_;
  std::string path_;
  std::optional<int> exit_status_;  // Published by closing the queue.
  std::string failure_;             // Published by `failed_`.
  std::atomic<bool> failed_ = false;
  std::jthread thread_;
};

AuditLog::AuditLog(const std::string& path, const SessionStart& session, Commit commit)
    : writer_(std::make_unique<Writer>(path, session, commit)) {}

AuditLog::~AuditLog() = default;

void AuditLog::append(Record record) {
  writer_->queue().push(std::move(record));
}

void AuditLog::append(ProcessStep step) {
  writer_->queue().push(std::move(step));
}

void AuditLog::finish(int exit_status) {
  writer_->stop(exit_status);
}

std::optional<std::string> AuditLog::failure() const {
  return writer_->failure();
}

int AuditLog::failure_descriptor() const {
  return writer_->alarm();
}

std::vector<std::string> AuditLog::files() const {
  const std::string& path = writer_->path();
  // SQLite would play a "-journal" back into the log, although it never makes one.
  return {path, path + "-wal", path + "-shm", path + "-journal"};
}

}  // namespace aca
