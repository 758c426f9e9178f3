// Calls that tell a file's attributes, or find it without opening it.

#include <sys/inotify.h>

#include <algorithm>

#include "aca/trace/memory.h"
#include "decoder.h"
#include "families.h"

namespace aca {
namespace {

Location locate_examined(Decoder& decoder) {
  Usage usage = Usage::from_at_flags(decoder.flags());
  usage.allows_null = usage.keeps_given_path = usage.allows_empty;
  return decoder.locate(decoder.row.first, usage);
}

void decode_examine(Decoder& decoder) {
  decoder.ask(Operation::Examine, locate_examined(decoder));
}

Trap trap_stat(const CallRow& row, const Needs& needs) {
  return Trap::only_if(needs.wants(Operation::Inspect) ||
                       (needs.wants(Operation::Examine) && row.first.path));
}

// C libraries make fstat this way. It tells little that the descriptor does not, and programs do it
// even to what they only write.
bool may_be_fstat(const Decoder& decoder) {
  return !decoder.row.first.path ||
         (decoder.has_flag(AT_EMPTY_PATH) && decoder.call.integer(0) != AT_FDCWD);
}

// True if the call is bound to be an fstat now.
bool pin_as_fstat(Decoder& decoder) {
  const std::optional<std::size_t> path = decoder.row.first.path;
  if (!path || decoder.call.pointer(*path) == Remote::Null) {
    return true;
  }
  const auto first_byte = read_value<char>(decoder.task(), decoder.call.pointer(*path));
  if (first_byte && *first_byte == '\0') {
    decoder.pin(*path, {});
  }
  return !decoder.plan.pinned.pins.empty();
}

void decode_stat(Decoder& decoder) {
  const bool examines = decoder.wants(Operation::Examine);
  if (examines && !decoder.wants(Operation::Inspect) && may_be_fstat(decoder) &&
      pin_as_fstat(decoder)) {
    return;
  }
  const Location location = locate_examined(decoder);
  decoder.ask(Operation::Inspect, location);
  const auto is_empty = [](const Pin& pin) { return pin.bytes.empty(); };
  if (examines &&
      !(may_be_fstat(decoder) && std::ranges::all_of(decoder.plan.pinned.pins, is_empty))) {
    decoder.ask(Operation::Examine, location);
  }
}

void decode_watch(Decoder& decoder) {
  ask_to_examine(decoder, !decoder.has_flag(IN_DONT_FOLLOW));
}

void decode_name_to_handle(Decoder& decoder) {
  decoder.ask(
      Operation::Examine,
      decoder.locate(decoder.row.first,
                     {.last = decoder.has_flag(AT_SYMLINK_FOLLOW) ? Last::Follow : Last::Keep,
                      .allows_empty = decoder.has_flag(AT_EMPTY_PATH)}));
}

}  // namespace

void ask_to_examine(Decoder& decoder, bool follows, std::uint64_t resolve) {
  if (decoder.wants(Operation::Examine)) {
    decoder.ask(Operation::Examine,
                decoder.locate(decoder.row.first,
                               {.last = follows ? Last::Follow : Last::Keep, .resolve = resolve}));
  }
}

const Family families::kStat{trap_stat, decode_stat};
const Family families::kExamine{if_wanted<Operation::Examine>, decode_examine};
const Family families::kWatch{if_wanted<Operation::Examine>, decode_watch};
const Family families::kNameToHandle{if_wanted<Operation::Examine>, decode_name_to_handle};

}  // namespace aca
