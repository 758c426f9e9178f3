// Calls that act on the machine as a whole. Only a policy that names them has them trapped.

#include <sys/timex.h>

#include "aca/trace/memory.h"
#include "decoder.h"
#include "families.h"

namespace aca {
namespace {

template <Operation kOperation>
void ask_for(Decoder& decoder) {
  decoder.ask({.operation = kOperation});
}

template <Operation kOperation>
constexpr Family kAsking{if_wanted<kOperation>, ask_for<kOperation>};

// Most of these calls only read. The kernel writes its answer over the question, which so cannot be
// pinned: we ask in the task's stead.
void decode_adjust_clock(Decoder& decoder) {
  const bool names_clock = decoder.row.name == "clock_adjtime";
  const Remote place = decoder.call.pointer(names_clock ? 1 : 0);
  auto state = read_value<timex>(decoder.task(), place);
  if (!state) {
    decoder.fail(EFAULT);
  } else if ((names_clock && decoder.call.integer(0) != CLOCK_REALTIME) ||
             (state->modes != 0 && state->modes != ADJ_OFFSET_SS_READ)) {
    ask_for<Operation::SetClock>(decoder);
  } else if (const int result = ::adjtimex(&*state); result < 0) {
    decoder.fail(errno);
  } else {
    decoder.plan.answer = write_bytes(decoder.task(), place, bytes_of(*state)) ? result : -EFAULT;
  }
}

}  // namespace

const Family families::kReboot = kAsking<Operation::Reboot>;
const Family families::kHangUp = kAsking<Operation::HangUp>;
const Family families::kLoadKernel = kAsking<Operation::LoadKernel>;
const Family families::kChangeModules = kAsking<Operation::ChangeModules>;
const Family families::kSetClock = kAsking<Operation::SetClock>;
const Family families::kAdjustClock{if_wanted<Operation::SetClock>, decode_adjust_clock};
const Family families::kSetPriority = kAsking<Operation::SetPriority>;
const Family families::kIpc = kAsking<Operation::UseIpc>;
const Family families::kSetHostName = kAsking<Operation::SetHostName>;

}  // namespace aca
