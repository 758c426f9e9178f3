#include "decoder.h"

#include <sys/stat.h>

#include <algorithm>
#include <climits>

#include "aca/trace/memory.h"
#include "aca/trace/proc.h"
#include "aca/trace/ptrace.h"
#include "events/sources.h"
#include "families.h"

namespace aca {
namespace {

// By name, truncating needs the file's permission rather than the descriptor's, and leaves the
// times alone if the size stays. An ACL leaves the descriptor's permission to the kernel.
bool truncates_alike(const Decoder& decoder, const Location& location, mode_t access) {
  struct stat file{};
  return !decoder.around.needs.interest.has_acls && ::fstat(location.base->get(), &file) == 0 &&
         (access & file.st_mode & S_IWUSR) != 0 &&
         file.st_uid == decoder.caller.credentials().fsuid &&
         to_word(file.st_size) != decoder.call.arguments[1];
}

}  // namespace

Usage Usage::from_at_flags(std::uint32_t flags) {
  return {.last = (flags & AT_SYMLINK_NOFOLLOW) != 0 ? Last::Keep : Last::Follow,
          .allows_empty = (flags & AT_EMPTY_PATH) != 0};
}

Decoder::Decoder(const Surroundings& surroundings, Caller& who, const CallRow& what,
                 const SystemCall& made)
    : around(surroundings), caller(who), row(what), call(made) {
  plan.row = &row;
  plan.pinned.call = call;
}

std::uint32_t Decoder::flags() const {
  return row.implied_flags |
         (row.flags ? static_cast<std::uint32_t>(call.arguments.at(*row.flags)) : 0);
}

Location Decoder::look_up(const Lookup& lookup) {
  Location location = around.resolver.resolve(caller, lookup);
  plan.claims.add(location.claims);
  return location;
}

Location Decoder::locate(const Operand& operand, const Usage& usage) {
  if (!operand.path) {
    return locate_descriptor(*operand.descriptor);
  }
  const std::size_t argument = *operand.path;
  const int directory = operand.descriptor ? call.integer(*operand.descriptor) : AT_FDCWD;
  if (usage.allows_null && operand.descriptor && call.pointer(argument) == Remote::Null) {
    return locate_descriptor(*operand.descriptor);
  }
  auto given = read_string(task(), call.pointer(argument), PATH_MAX);
  if (!given || (given->empty() && !usage.allows_empty)) {
    fail_path(argument, given ? ENOENT : given.error().code, usage.is_plain);
    return {};
  }

  Location location = look_up({directory, *given, usage.last, usage.resolve});
  Object& object = location.object;
  // What is missing now could be a link by the time that the call runs. Nothing inside can make
  // one while we claim the name, but in /proc they come by themselves.
  if (location.error == 0 && !object.info && usage.last != Last::Entry &&
      (!usage.may_create || (!location.wants_directory && location.is_on_procfs()))) {
    location.error = ENOENT;
  }
  if (location.error == EBADF && given->empty() && operand.descriptor && !usage.is_plain) {
    pin(argument, {});
    fail_descriptor(*operand.descriptor);
    return location;
  }
  if (location.error != 0) {
    fail_path(argument, location.error, usage.is_plain);
    return location;
  }
  if (!object.info && location.leaf.size() > NAME_MAX) {
    doom(ENAMETOOLONG);
  } else if (!object.info && !usage.may_create) {
    doom(ENOENT);
  } else if (object.info && location.wants_directory && !object.info->is_directory() &&
             usage.last != Last::Entry) {
    doom(ENOTDIR);
  }

  if (!usage.reopens) {
    object.held_for_reading = object.held_for_writing = false;
  }
  // A descriptor's mode and its file are read one after the other, so both need a hold.
  pin_path(argument, std::move(*given), location,
           usage.keeps_given_path || usage.resolve != 0 || object.held_for_reading ||
               object.held_for_writing);
  return location;
}

void Decoder::pin_path(std::size_t argument, std::string given, const Location& location,
                       bool keep_given) {
  is_link_free_ = !location.followed_links;
  if ((location.followed_links || !location.rivals.empty()) && !keep_given &&
      !location.needs_given_path) {
    if (auto absolute = around.resolver.absolute_path(caller, location)) {
      is_link_free_ = true;
      pin(argument, std::move(*absolute));
      return;
    }
  }
  pin(argument, std::move(given));
  plan.rivals.insert(plan.rivals.end(), location.rivals.begin(), location.rivals.end());
}

Location Decoder::locate_descriptor(std::size_t argument) {
  Location location = look_up({.directory = call.integer(argument)});
  if (location.error == EBADF) {
    fail_descriptor(argument);
  } else if (location.error != 0) {
    fail(location.error);
  } else if (!location.rivals.empty() && !run_by_name(argument, location)) {
    hold_sharers();
  }
  return location;
}

// Another thread could swap the descriptor. Where the file's name gives the same result, using
// that spares every thread a stop.
bool Decoder::run_by_name(std::size_t argument, const Location& location) {
  const bool takes_path = row.family == &families::kSetTimes && flags() == 0;
  const CallRow* twin = takes_path ? &row : find_call(row.by_name);
  const auto link =
      stat_at(AT_FDCWD, proc_path(task().tid, "fd/" + std::to_string(call.integer(argument))),
              AT_SYMLINK_NOFOLLOW);
  const mode_t access = link ? link->mode & (S_IRUSR | S_IWUSR) : 0;
  if (twin == nullptr || task().has_own_filter || access == 0) {
    return false;
  }
  if (row.family == &families::kTruncate && !truncates_alike(*this, location, access)) {
    return false;
  }
  auto path = around.resolver.absolute_path(caller, location);
  if (!path) {
    return false;
  }

  SystemCall& changed = plan.pinned.call;
  changed.number = twin->number();
  if (!takes_path && twin->first.descriptor) {
    std::shift_right(changed.arguments.begin(), changed.arguments.end(), 1);
    if (twin->flags) {
      changed.arguments.at(*twin->flags) = 0;
    }
  }
  pin(*twin->first.path, std::move(*path));
  return true;
}

// With a path that is too long in its place, the kernel still reports any fault that it would have
// found first.
void Decoder::fail_path(std::size_t argument, int error, bool is_plain) {
  if (has_failed()) {
    return;
  }
  if (error != EACCES) {
    doom(error);
  }
  if (is_plain) {
    plan.answer = -error;
  } else {
    plan.stand_in_error = error;
    pin(argument, std::string(PATH_MAX, '/'));
  }
}

// Likewise with a descriptor that can never be open.
void Decoder::fail_descriptor(std::size_t argument) {
  plan.pinned.call.arguments.at(argument) = to_word(-1);
  if (!has_failed()) {
    doom(EBADF);
    plan.stand_in_error = EBADF;
  }
}

const Object* Decoder::keep(Object object) {
  return &plan.objects.emplace_front(std::move(object));
}

const Address* Decoder::keep_address(Address address) {
  return &plan.addresses.emplace_front(std::move(address));
}

void Decoder::ask(Request request) {
  const auto is_lost = [](const Object* object) {
    return object != nullptr && object->path.empty();
  };
  if (!has_failed() || !(is_lost(request.object) || is_lost(request.destination))) {
    request.subject = &caller;
    plan.requests.push_back(request);
  }
}

void Decoder::ask(Operation operation, const Location& location, mode_t mode) {
  ask({.operation = operation, .object = keep(location.object), .mode = mode & 07777});
}

void Decoder::pin(std::size_t argument, std::string bytes) {
  plan.pinned.pins.push_back({argument, std::move(bytes)});
}

void Decoder::judge_in_parts(std::function<Async<long>(Proceedings&)> conduct) {
  plan.needs_arena = true;
  plan.perform = [conduct = std::move(conduct)](Proceedings& proceedings, const Plan&) {
    return conduct(proceedings);
  };
}

void Decoder::hold_sharers() {
  if (task().has_sharers()) {
    plan.rivals.push_back(task().group);
  }
}

void Decoder::hold_sharers_briefly() {
  plan.holds_until_blocked |= plan.rivals.empty();
  hold_sharers();
}

void Decoder::doom(int error) {
  if (plan.doomed == 0) {
    plan.doomed = error;
  }
}

void Decoder::fail(int error) {
  doom(error);
  if (!has_failed()) {
    plan.answer = -error;
  }
}

void Decoder::shut(int error, std::string reason, std::string path) {
  plan.door = {error, std::move(reason), std::move(path)};
}

Plan decode(const Surroundings& around, Caller& caller, const CallRow& row,
            const SystemCall& call) {
  return decode_with(around, caller, row, call, row.family->decode);
}

Plan decode_with(const Surroundings& around, Caller& caller, const CallRow& row,
                 const SystemCall& call, const Proceedings::Decode& decode) {
  Decoder decoder(around, caller, row, call);
  try {
    decode(decoder);
  } catch (const TaskUnreadable&) {
    decoder.shut(EPERM,
                 "acarun cannot look into a process of another user without CAP_SYS_PTRACE, nor "
                 "into a program that it may not read; give it that, or start it with --user");
  }
  add_event(decoder);
  if (decoder.has_failed() || decoder.plan.door) {
    decoder.plan.claims = {};
    decoder.plan.rivals.clear();
  }
  for (Request& request : decoder.plan.requests) {
    request.is_doomed = decoder.plan.doomed != 0;
  }
  return std::move(decoder.plan);
}

}  // namespace aca
