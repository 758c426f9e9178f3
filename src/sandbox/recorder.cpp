#include "recorder.h"

#include <unistd.h>

#include <fmt/core.h>

#include "aca/base/bytes.h"
#include "aca/base/path.h"
#include "aca/trace/proc.h"
#include "events.h"

namespace aca {
namespace {

// Where nobody has logged in, as in a container, it is whoever has started acarun.
uid_t login_user() {
  const auto text = read_file("/proc/self/loginuid");
  const auto user = static_cast<uid_t>(text && !text->empty() ? std::stoul(*text) : -1UL);
  return user == static_cast<uid_t>(-1) ? ::getuid() : user;
}

std::string link_or_nothing(const std::string& path) {
  auto target = read_link_at(AT_FDCWD, path);
  return target ? std::move(*target) : std::string();
}

std::optional<std::string> choose_log(const Setup& setup) {
  auto named = setup.options.log_path ? setup.options.log_path : setup.policy.settings().log_path;
  if (named && !setup.may_record() && ::access(named->c_str(), F_OK) != 0) {
    // There is nothing to create it for, but a wrong name should not go unnoticed.
    if (::access(std::string(parent_of(*named)).c_str(), W_OK | X_OK) != 0) {
      throw_errno("cannot create the audit log " + escape(*named));
    }
    return std::nullopt;
  }
  if (named || !setup.may_record()) {
    return named;
  }
  create_default_log_directory();
  setup.console.note("recording in " + escape(default_log_path()));
  return default_log_path();
}

SessionStart session_of(const Setup& setup) {
  SessionStart session{setup.options.command, link_or_nothing("/proc/self/cwd"), ::getuid()};
  for (const PolicySource& source : setup.policy.sources()) {
    session.policies.push_back({source.name, source.text});
  }
  return session;
}

}  // namespace

Recorder::Recorder(const Setup& setup) : setup_(setup), login_user_(login_user()) {
  try {
    if (const auto path = choose_log(setup)) {
      log_ = std::make_unique<AuditLog>(*path, session_of(setup), setup.options.commit);
      files_ = log_->files();
    }
  } catch (const Error& failure) {
    if (!setup.policy.settings().continue_on_log_error) {
      throw;
    }
    setup.console.error(fmt::format("{}; going on without a log", failure.what()));
  }
}

void Recorder::add(Record record) {
  if (log_) {
    record.time = std::chrono::system_clock::now();
    record.auid = login_user_;
    log_->append(std::move(record));
  }
}

void Recorder::raise(const Caller& caller, const Event& event) {
  if (auto record = record_of_event(setup_.policy, caller, event)) {
    add(std::move(*record));
    check();
  }
}

ProcessStep Recorder::step_of(const Caller& caller, ProcessStep::Kind kind) const {
  return {kind, std::chrono::system_clock::now(), caller.pid(), caller.process().ppid,
          caller.executable()};
}

void Recorder::note_fork(const Caller& child) {
  if (log_ && !child.is_free && !child.is_unrecorded) {
    living_.insert(child.pid());
    log_->append(step_of(child, ProcessStep::Kind::Fork));
  }
}

void Recorder::note_exec(const Caller& caller, const Invocation* invocation) {
  if (!log_ || caller.is_free || caller.is_unrecorded) {
    return;
  }
  ProcessStep step = step_of(caller, ProcessStep::Kind::Exec);
  if (setup_.policy.settings().session_history && invocation != nullptr) {
    step.argv = invocation->arguments();
    step.cwd = link_or_nothing(proc_path(caller.pid(), "cwd"));
  }
  log_->append(std::move(step));
}

void Recorder::note_exit(const Caller& caller, int wait_status) {
  if (living_.erase(caller.pid()) > 0 && log_) {
    ProcessStep step = step_of(caller, ProcessStep::Kind::Exit);
    step.wait_status = wait_status;
    log_->append(std::move(step));
  }
}

void Recorder::check() {
  const auto failure = log_ && !has_warned_ ? log_->failure() : std::nullopt;
  if (!failure) {
    return;
  }
  has_warned_ = true;
  if (!setup_.policy.settings().continue_on_log_error) {
    throw Error(*failure + "; the command was stopped");
  }
  setup_.console.error(*failure + "; going on without a log");
}

int Recorder::alarm() const {
  return log_ && !has_warned_ ? log_->failure_descriptor() : -1;
}

void Recorder::finish(int exit_status) {
  if (log_) {
    log_->finish(exit_status);
    check();
    log_.reset();
  }
}

void Recorder::abandon(int exit_status) {
  has_warned_ = true;
  finish(exit_status);
}

}  // namespace aca
