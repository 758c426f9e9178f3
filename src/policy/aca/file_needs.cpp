#include "policy/aca/file_needs.h"

#include <algorithm>
#include <bit>

#include "policy/aca/file_permissions.h"

namespace aca::rules {
namespace {

constexpr mode_t kPrivilegeBits = S_ISUID | S_ISGID;

// All that an operation can need on its object.
PermissionMask permissions_at_stake(Operation operation) {
  switch (operation) {
    case Operation::Read:
    case Operation::Enter:
    case Operation::Chroot:
      return mask_of(file::Read);
    case Operation::Write:
    case Operation::Append:
    case Operation::Truncate:
    case Operation::Mkdir:  // The kernel drops the setuid and setgid bits that it asks for.
    case Operation::Mksock:
    case Operation::SetTimes:
    case Operation::SetAttribute:
    case Operation::ReachSocket:
      return mask_of(file::Write);
    case Operation::Create:
      return mask_of(file::Write, file::ChmodPriv);
    case Operation::Unlink:
    case Operation::Rmdir:
    case Operation::Rename:
      return mask_of(file::Unlink);
    case Operation::Mkfifo:
    case Operation::Mkblock:
    case Operation::Mkchar:
      return mask_of(file::Mknod, file::ChmodPriv);
    case Operation::Symlink:
    case Operation::Link:
      return mask_of(file::Link);
    case Operation::Chmod:
      return mask_of(file::Chmod, file::ChmodPriv);
    case Operation::SetAcl:
      return mask_of(file::Chmod);
    case Operation::SetCapabilities:
      return mask_of(file::ChmodPriv);
    case Operation::Chown:
      return mask_of(file::Chown);
    case Operation::Mount:
    case Operation::Unmount:
    case Operation::PivotRoot:
    case Operation::PutOldRoot:
      return mask_of(file::Mount);
    case Operation::Execute:
    case Operation::Interpret:
      return file::kAnyExec;
    default:
      return mask_of();
  }
}

PermissionMask needed_to_run(const Program& program) {
  if (program.kind == ProgramKind::Static) {
    return program.privileged ? mask_of(file::ExecStatic, file::ExecSetuid)
                              : mask_of(file::ExecStatic);
  }
  const bool privileged = program.privileged && program.kind == ProgramKind::Dynamic;
  return mask_of(privileged ? file::ExecSetuid : file::Exec);
}

PermissionMask needed_to_chmod(const Request& request) {
  const mode_t old_mode = request.object->info ? request.object->info->mode : 0;
  const mode_t changed = (old_mode ^ request.mode) & ALLPERMS;
  if ((changed & kPrivilegeBits) == 0) {
    return mask_of(file::Chmod);
  }
  return (changed & ~kPrivilegeBits) == 0 ? mask_of(file::ChmodPriv)
                                          : mask_of(file::Chmod, file::ChmodPriv);
}

GrantsSummary summarize(const PathRules& rules) {
  GrantsSummary summary;
  const auto add = [&](const Grants& grants) {
    summary.add(grants);
    summary.always &= file::granted_to_others(grants);
  };
  const std::optional<std::size_t> last = rules.table().catch_all();
  for (std::size_t rule = 0; rule < (last ? *last + 1 : rules.grants().size()); ++rule) {
    add(rules.grants()[rule]);
  }
  if (!last) {
    add(rules.unmatched());
  }
  return summary;
}

}  // namespace

PermissionMask permissions_needed(const Request& request) {
  const PermissionMask at_stake = permissions_at_stake(request.operation);
  switch (request.operation) {
    case Operation::Execute:
    case Operation::Interpret:
      return needed_to_run(request.program);
    case Operation::Chmod:
      return needed_to_chmod(request);
    case Operation::SetCapabilities:
      return at_stake;
    default:
      return (request.mode & kPrivilegeBits) != 0 ? at_stake : at_stake & ~mask_of(file::ChmodPriv);
  }
}

std::string_view file_word_for(const Request& request) {
  const PermissionMask needed = permissions_needed(request);
  if (needed == 0) {
    return file::kWords[request.operation == Operation::UseLoader ? file::Exec : file::Read];
  }
  return file::kWords.at(static_cast<std::size_t>(std::countr_zero(needed)));
}

const OperationSet& mounting_operations() {
  static const OperationSet operations{Operation::Mount, Operation::Unmount, Operation::PivotRoot};
  return operations;
}

bool grants_mount(const Document& document) {
  return std::ranges::any_of(document.rules, [](const Rule& rule) {
    return rule.type == "file" && parse_grants(rule, file::kVocabulary).allows(file::Mount);
  });
}

Interest interest_of(const PathRules& rules) {
  const GrantsSummary summary = summarize(rules);
  // Even behind a rule that matches every path, `unmatched` decides on what has no path.
  const auto pathless = [](unsigned mask) {
    return mask & (file::kAnyExec | mask_of(file::Mount));
  };
  const unsigned logged = summary.logged | pathless(rules.unmatched().logged());
  unsigned withheld =
      ~unsigned{summary.always} | pathless(~unsigned{file::granted_to_others(rules.unmatched())} |
                                           ~unsigned{rules.unmatched().allowed_for_good()});
  Interest interest{.restricts_files = (~summary.always & file::kAll) != 0,
                    .tracks_marks = summary.needs_clean_run || rules.unmatched().needs_clean_run};
  withheld &= interest.restricts_files ? file::kAll | mask_of(file::Mount) : file::kAll;

  for (std::uint8_t number = 0; number < static_cast<std::uint8_t>(Operation::Count); ++number) {
    const auto operation = static_cast<Operation>(number);
    if ((permissions_at_stake(operation) & withheld) != 0) {
      interest.refusable.add(operation);
    }
    if ((permissions_at_stake(operation) & logged) != 0) {
      interest.recorded.add(operation);
    }
  }
  if ((withheld & mask_of(file::Read, file::Write)) != 0) {
    interest.refusable |= {Operation::Link, Operation::Rename};
  }
  if ((withheld & summary.sometimes) != 0) {  // A tree could gain it by moving.
    interest.refusable.add(Operation::Rename);
  }
  if ((logged & mask_of(file::Write)) != 0) {
    interest.recorded.add(Operation::Rename);
  }
  if ((summary.sometimes & mask_of(file::Disable)) != 0) {
    interest.refusable |= {Operation::Execute, Operation::Interpret, Operation::Rename};
    interest.frees_programs = true;
  }
  if ((logged & summary.sometimes & mask_of(file::Disable)) != 0) {
    interest.recorded |= {Operation::Execute, Operation::Interpret};
  }
  // A refusal to launder is recorded at the level of whichever permission it guards.
  for (const Operation operation : {Operation::Link, Operation::Rename}) {
    if (logged != 0 && interest.refusable.has(operation)) {
      interest.recorded.add(operation);
    }
  }
  return interest;
}

}  // namespace aca::rules
