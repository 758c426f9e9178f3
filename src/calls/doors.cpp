// Calls that would act where the supervisor cannot see.

#include <sched.h>

#include "decoder.h"
#include "families.h"

namespace aca {
namespace {

// As on a kernel without the call, so that libraries fall back on older ones.
Trap trap_unsupported(const CallRow& /*row*/, const Needs& /*needs*/) {
  return {Trap::always().clauses, ENOSYS};
}

Trap trap_clone(const CallRow& /*row*/, const Needs& needs) {
  Trap trap{{{has_any(0, CLONE_UNTRACED)}}};
  if (needs.records(EventType::Fork)) {
    trap.clauses.push_back({has_none(0, CLONE_THREAD)});
  }
  return trap;
}

void decode_clone(Decoder& decoder) {
  if ((decoder.call.arguments[0] & CLONE_UNTRACED) != 0) {
    decoder.shut(EPERM,
                 "the child would not be traced; if this is LeakSanitizer, set "
                 "ASAN_OPTIONS=detect_leaks=0");
  }
}

void decode_open_by_handle(Decoder& decoder) {
  decoder.shut(EPERM, "it opens a file by no name that rules could judge");
}

void decode_fanotify(Decoder& decoder) {
  decoder.shut(EPERM, "it hands out open files that no rule has judged");
}

void decode_userfaultfd(Decoder& decoder) {
  decoder.shut(EPERM, "it could change or stall memory that acarun relies on");
}

}  // namespace

void decode_as_unsupported(Decoder& decoder) {
  decoder.fail(ENOSYS);
}

const Family families::kUnsupported{trap_unsupported, decode_as_unsupported};
const Family families::kClone{trap_clone, decode_clone};
const Family families::kOpenByHandle{always, decode_open_by_handle};
const Family families::kFanotify{always, decode_fanotify};
const Family families::kUserfaultfd{always, decode_userfaultfd};

}  // namespace aca
