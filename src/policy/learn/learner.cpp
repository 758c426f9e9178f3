#include "aca/policy/learner.h"

#include <algorithm>

#include "aca/base/path.h"
#include "policy/learn/policy_text.h"

namespace aca {
namespace {

using learn::PermissionMask;
using learn::Use;
using rules::mask_of;
namespace file = rules::file;

// The next run finds the file there, and may read or replace it.
constexpr PermissionMask kOverOwnFile = mask_of(file::Read, file::Write, file::Unlink);

bool is_refused(const Verdict& verdict, const Finding& asked) {
  return std::ranges::any_of(verdict.findings, [&](const Finding& finding) {
    return finding.denies() && finding.permission == asked.permission && finding.path == asked.path;
  });
}

std::string as_rules_see_it(const std::string& path, const Request& request) {
  const std::string own =
      request.subject != nullptr ? "/proc/" + std::to_string(request.subject->pid()) : "/proc/self";
  return is_within(path, own) ? "/proc/self" + path.substr(own.size()) : path;
}

// What the request does to one of its names, apart from needing permissions.
Use fate_of(const std::string& path, const Request& request) {
  const Operation operation = request.operation;
  const std::optional<FileInfo>& info = request.object->info;
  const bool is_destination = request.destination != nullptr && path == request.destination->path;
  const bool removes = operation == Operation::Unlink || operation == Operation::Rmdir ||
                       operation == Operation::Rename;
  Use use{.created = is_destination ? !request.destination->info : creates_name(operation),
          .removed = removes && !is_destination,
          .is_private = (operation == Operation::Create || operation == Operation::Mkdir) &&
                        (request.mode & (S_IRWXG | S_IRWXO)) == 0,
          .is_directory = operation == Operation::Mkdir || (info && info->is_directory()),
          .is_link = operation == Operation::Symlink || (info && info->is_symlink())};
  use.needed = use.created ? kOverOwnFile : mask_of();
  return use;
}

}  // namespace

// What a request needs is what a policy that allows nothing refuses it.
class Learner::Notes {
 public:
  explicit Notes(const std::string& home) : places(learn::Places::of_this_process(home)) {}

  void note(const Request& request) {
    if (request.subject != nullptr) {
      lesson.files.add_process(request.subject->pid());
    }
    const Verdict needs = nothing.judge(request);
    const Verdict beyond_base = base.judge(request);
    for (const Finding& finding : needs.findings) {
      const auto* word = std::ranges::find(file::kWords, finding.permission);
      if (finding.denies() && word == file::kWords.end()) {
        lesson.network.add(finding.path, finding.permission);
      } else if (finding.denies()) {
        note_file(request, finding.path, mask_of(word - file::kWords.begin()),
                  is_refused(beyond_base, finding));
      }
    }
    if ((request.operation == Operation::Link || request.operation == Operation::Rename) &&
        !request.object->nameless) {
      note_move(request);
    }
  }

  const Policy nothing = load_policy(
      {.statements = {R"(aca("file", "unmatched", "!all"); aca("net", "unmatched", "!all");)"}});
  const Policy base = load_policy({.statements = {R"(include "base";)"}});
  const learn::Places places;
  learn::Lesson lesson;

 private:
  void note_file(const Request& request, const std::string& path, PermissionMask permission,
                 bool is_beyond_base) {
    if (!path.starts_with('/') || (request.object->nameless && path == request.object->path)) {
      lesson.pathless |= permission;
      return;
    }
    Use use = fate_of(path, request);
    if (!is_beyond_base) {
      use.given = permission;
    } else if (request.operation == Operation::Enter) {
      use.entered = true;
    } else {
      use.needed |= permission;
    }
    lesson.files.add(as_rules_see_it(path, request), use);
  }

  void note_move(const Request& request) {
    const bool is_directory = request.object->info && request.object->info->is_directory();
    const PermissionMask of_file = request.operation == Operation::Link
                                       ? mask_of(file::Read, file::Write)
                                       : mask_of(file::Read);
    lesson.files.add_move(
        {request.object->path, request.destination->path, is_directory ? file::kAll : of_file},
        is_directory);
  }
};

Learner::Learner(const std::string& home) : notes_(std::make_unique<Notes>(home)) {}
Learner::~Learner() = default;

const OperationSet& Learner::operations() const {
  return notes_->nothing.interest().refusable;
}

void Learner::note(const Request& request) {
  notes_->note(request);
}

std::string Learner::policy() const {
  return learn::policy_text(notes_->lesson, notes_->places);
}

}  // namespace aca
