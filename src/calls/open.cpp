// Calls that open a file, for the task or for the kernel's own use.

#include <linux/openat2.h>
#include <linux/quota.h>
#include <sys/syscall.h>

#include <cstring>

#include "aca/base/path.h"
#include "aca/trace/memory.h"
#include "aca/trace/proc.h"
#include "decoder.h"
#include "families.h"
#include "process_files.h"

namespace aca {
namespace {

constexpr std::uint32_t kTemporary = O_TMPFILE & ~O_DIRECTORY;
constexpr std::uint32_t kChanging = O_WRONLY | O_RDWR | O_CREAT | O_TRUNC | kTemporary;
// No mix of these is invalid, but for O_CREAT with O_DIRECTORY.
constexpr std::uint64_t kPlainFlags = O_ACCMODE | O_CREAT | O_EXCL | O_NOCTTY | O_TRUNC | O_APPEND |
                                      O_NONBLOCK | O_SYNC | O_DIRECTORY | O_NOFOLLOW | O_NOATIME |
                                      O_CLOEXEC | arch::kLargeFile;

// In an argument that opens do not use, this keeps a pinned one from the listener.
constexpr std::size_t kSpareArgument = 5;
constexpr std::uint32_t kTracedMark = 0xaca0'7ace;

int foreseen_error(const Location& location, std::uint64_t flags) {
  const std::optional<FileInfo>& file = location.object.info;
  const auto has = [&](std::uint64_t wanted) { return (flags & wanted) == wanted; };
  if (has(O_CREAT) && location.wants_directory) {
    return EISDIR;
  }
  if (!file) {
    return 0;
  }
  if (has(O_CREAT | O_EXCL)) {
    return EEXIST;
  }
  if (has(O_DIRECTORY) && !file->is_directory()) {
    return ENOTDIR;
  }
  if (file->is_directory() && (flags & kChanging) != 0 && !has(kTemporary)) {
    return EISDIR;
  }
  return file->is_symlink() ? ELOOP : 0;
}

void ask_to_open(Decoder& decoder, Object object, const open_how& how) {
  const auto has = [&](std::uint64_t flags) { return (how.flags & flags) != 0; };
  if (has(kTemporary) && object.info) {
    object = {.path = join_path(object.path, kUnnamedFile),
              .detours = std::move(object.detours),
              .followed = std::move(object.followed)};
    if (decoder.around.needs.interest.stamps_files) {
      decoder.hold_sharers();  // Only its descriptor leads to the file.
    }
  }
  Request request{.object = decoder.keep(std::move(object)),
                  .mode = static_cast<mode_t>(how.mode & 07777),
                  .number = how.flags};
  const std::optional<FileInfo>& file = request.object->info;
  const auto ask = [&](Operation operation) {
    request.operation = operation;
    decoder.ask(request);
  };

  if (!file && has(O_CREAT | kTemporary)) {
    ask(Operation::Create);
  }
  if ((how.flags & O_ACCMODE) != O_WRONLY) {
    ask(Operation::Read);
  }
  if (has(O_ACCMODE)) {
    ask(has(O_APPEND) ? Operation::Append : Operation::Write);
  }
  if (has(O_TRUNC) && file && file->is_regular()) {
    ask(Operation::Truncate);
  }
}

void decode_opening(Decoder& decoder, const open_how& how, bool is_plain) {
  const auto has = [&](std::uint64_t flags) { return (how.flags & flags) == flags; };
  const Last for_creating = has(O_NOFOLLOW) || has(O_EXCL) ? Last::Entry : Last::Create;
  const Last for_opening = has(O_NOFOLLOW) ? Last::Keep : Last::Follow;
  const Last last = has(O_CREAT) ? for_creating : for_opening;
  Location location = decoder.locate(decoder.row.first, {.last = last,
                                                         .may_create = has(O_CREAT),
                                                         .reopens = true,
                                                         .is_plain = is_plain,
                                                         .resolve = how.resolve});
  if (!decoder.has_failed()) {
    decoder.doom(foreseen_error(location, how.flags));
    guard_process_files(decoder, location, (how.flags & O_ACCMODE) != O_RDONLY);
    if (!location.object.info) {
      decoder.plan.claims.change(location.leaf);
    }
  }
  decoder.plan.opens = true;
  decoder.plan.is_reached_by_name = !location.needs_given_path && !location.followed_magic_link;
  ask_to_open(decoder, std::move(location.object), how);
}

// Our claims keep tasks inside from planting a link on the way. With this, the kernel also keeps
// out one that is planted from outside.
void forbid_links(Decoder& decoder, open_how how) {
  const Operand& operand = decoder.row.first;
  PinnedCall& pinned = decoder.plan.pinned;
  const int directory = operand.descriptor ? decoder.call.integer(*operand.descriptor) : AT_FDCWD;
  how.resolve = RESOLVE_NO_SYMLINKS;
  pinned.call.number = SYS_openat2;
  pinned.call.arguments[0] = to_word(directory);
  pinned.call.arguments[3] = sizeof how;
  pinned.pins.front().argument = 1;
  decoder.pin(2, std::string(bytes_of(how)));
}

void decode_open(Decoder& decoder) {
  if (decoder.has_flag(O_PATH)) {
    ask_to_examine(decoder, !decoder.has_flag(O_NOFOLLOW));
    return;
  }
  const std::size_t mode = decoder.row.flags ? *decoder.row.flags + 1 : decoder.row.first.next();
  const open_how how{
      .flags = decoder.flags(),
      .mode = decoder.has_flag(O_CREAT | kTemporary) ? decoder.call.arguments.at(mode) & 07777 : 0};
  const bool is_plain = (how.flags & ~kPlainFlags) == 0 &&
                        !(decoder.has_flag(O_CREAT) && decoder.has_flag(O_DIRECTORY));
  decode_opening(decoder, how, is_plain);
  decoder.plan.pinned.call.arguments[kSpareArgument] = kTracedMark;
  if (is_plain && !decoder.has_failed() && decoder.is_link_free() &&
      decoder.around.resolver.has_openat2() && !decoder.task().has_own_filter) {
    forbid_links(decoder, how);
  }
}

void decode_open_how(Decoder& decoder) {
  const std::uint64_t size = decoder.call.arguments[3];
  if (size < sizeof(open_how) || size > static_cast<std::uint64_t>(::getpagesize())) {
    return;  // The kernel rejects the size before it reads anything.
  }
  auto bytes = read_bytes(decoder.task(), decoder.call.pointer(2), size);
  if (!bytes || bytes->find_first_not_of('\0', sizeof(open_how)) != std::string::npos) {
    decoder.fail(bytes ? E2BIG : EFAULT);
    return;
  }
  open_how how{};
  std::memcpy(&how, bytes->data(), sizeof how);
  decoder.pin(2, std::move(*bytes));
  if ((how.flags & O_PATH) == 0) {
    decode_opening(decoder, how, false);
  } else {
    ask_to_examine(decoder, (how.flags & O_NOFOLLOW) == 0, how.resolve);
  }
}

Trap trap_open(const CallRow& row, const Needs& needs) {
  if (!row.flags || needs.wants(Operation::Examine)) {
    return Trap::always();
  }
  Trap::Clause clause{has_none(*row.flags, O_PATH)};
  if (!needs.watches_reads() || needs.leaves_reads_to_kernel) {
    clause.push_back(has_any(*row.flags, kChanging));
  }
  return {{clause}};
}

void decode_kernel_write(Decoder& decoder) {
  if (decoder.call.pointer(*decoder.row.first.path) != Remote::Null) {
    decoder.ask(Operation::Write, decoder.locate(decoder.row.first, {}));
  }
}

// Turning quotas on hands the kernel a file to write.
void decode_quota(Decoder& decoder) {
  if (decoder.flags() >> SUBCMDSHIFT == Q_QUOTAON) {
    decode_kernel_write(decoder);
  }
}

}  // namespace

std::optional<Trap::Clause> notifying_clause(const CallRow& row) {
  if (row.family != &families::kOpen || !row.flags) {
    return std::nullopt;
  }
  return {{has_none(*row.flags, kChanging | O_PATH), is_not(kSpareArgument, kTracedMark)}};
}

void decode_status_flags(Decoder& decoder) {
  const Location location = decoder.locate(decoder.row.first, {});
  const auto old_flags =
      ProcFields(decoder.task().tid, "fdinfo/" + std::to_string(decoder.call.integer(0)))
          .number("flags", 8);
  const bool appends = (decoder.call.arguments[2] & O_APPEND) != 0;
  if (!old_flags || ((*old_flags & O_APPEND) != 0) != appends) {
    decoder.ask(appends ? Operation::StartAppending : Operation::StopAppending, location);
  }
}

const Family families::kOpen{trap_open, decode_open};
const Family families::kOpenHow{always, decode_open_how};
const Family families::kKernelWrite{always, decode_kernel_write};
const Family families::kQuota{always, decode_quota};

}  // namespace aca
