#include "stamps.h"

#include <sys/syscall.h>

#include <algorithm>
#include <csignal>

#include <fmt/core.h>

#include "aca/base/attributes.h"
#include "aca/base/path.h"
#include "aca/calls/plan.h"
#include "aca/policy/object_file.h"
#include "aca/policy/stored_labels.h"
#include "aca/trace/proc.h"
#include "aca/trace/ptrace.h"
#include "write_up.h"

namespace aca {
namespace {

struct StampFailure {
  const Stamp* stamp;
  int error;

  std::string reason() const {
    return fmt::format("{} cannot be stored: {}", stamp->what, describe_attribute_error(error));
  }
};

bool takes_stamps(const Request& request) {
  return creates_file(request.operation) && !request.is_doomed && !request.object->info;
}

std::optional<StampFailure> set_stamps(const Result<Fd>& made, const NewFile& file) {
  for (const Stamp& stamp : file.stamps) {
    const int error = made ? write_attribute(*made, stamp.name, stamp.bytes) : made.error().code;
    if (error != 0) {
      return StampFailure{&stamp, error};
    }
  }
  return std::nullopt;
}

void remove_name(const NewFile& file) {
  const auto directory = open_directory_of(file.object);
  const std::string name(leaf_of(file.object.path));
  if (directory && ::unlinkat(directory->get(), name.c_str(), 0) != 0 && errno == EISDIR) {
    ::unlinkat(directory->get(), name.c_str(), AT_REMOVEDIR);
  }
}

}  // namespace

void collect_stamps(const Request& request, Verdict& verdict, std::optional<NewFile>& file) {
  if (verdict.stamps.empty() || !takes_stamps(request)) {
    return;
  }
  const Object& object = *request.object;
  const auto directory = open_directory_of(object);
  for (Stamp& stamp : verdict.stamps) {
    if (directory && !may_store_attribute(*directory, stamp.name)) {
      Finding finding{.layer = stamp.layer,
                      .permission = "write",
                      .path = object.path,
                      .error = EOPNOTSUPP,
                      .reason = StampFailure{&stamp, EOPNOTSUPP}.reason()};
      if (!finding.is_pardoned_for(request.subject)) {
        verdict.findings.push_back(std::move(finding));
      }
      continue;
    }
    if (!file) {
      file = {.object = object,
              .is_unnamed = request.operation == Operation::Create &&
                            (request.number & O_TMPFILE) == O_TMPFILE &&
                            leaf_of(object.path) == kUnnamedFile};
    }
    // Of several layers' stamps with one name, the first counts.
    if (std::ranges::count(file->stamps, stamp.name, &Stamp::name) == 0) {
      file->stamps.push_back(std::move(stamp));
    }
  }
}

Stamping::Stamping(WriteUp& write_up, bool is_permissive)
    : write_up_(write_up), is_permissive_(is_permissive), file_(write_up.ruling().new_file) {}

Stamping::~Stamping() {
  if (file_ && !file_->is_unnamed) {
    if (const auto made = open_object(file_->object); made && set_stamps(made, *file_)) {
      remove_name(*file_);
    }
  }
}

// A file with a name is found by that, since another thread could swap the descriptor.
Async<long> Stamping::finish(Visit& visit, const Plan& plan, long result) {
  const NewFile file = std::exchange(file_, std::nullopt).value();
  if (is_failure(result)) {
    co_return result;
  }
  const std::string descriptor = proc_path(visit.task().tid, fmt::format("fd/{}", result));
  const auto failure = set_stamps(
      file.is_unnamed ? open_at(AT_FDCWD, descriptor, O_PATH) : open_object(file.object), file);
  if (!failure) {
    co_return result;
  }
  write_up_.deny({.act = "write",
                  .path = file.object.path,
                  .reason = failure->reason(),
                  .layer = failure->stamp->layer});
  if (is_permissive_) {
    co_return result;
  }
  if (!file.is_unnamed) {
    remove_name(file);
  }
  if (plan.opens) {
    const SystemCall close{SYS_close, {to_word(result)}};
    co_await visit.run(close);
  }
  // A filter of the task's own can keep it open, and such a file could still be given a name.
  if (file.is_unnamed && stat_at(AT_FDCWD, descriptor)) {
    ::kill(visit.task().pid, SIGKILL);
    throw TaskGone();
  }
  co_return -failure->error;
}

}  // namespace aca
