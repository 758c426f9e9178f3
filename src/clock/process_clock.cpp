#include "aca/clock/process_clock.h"

#include <cstddef>

#include "aca/trace/arch.h"
#include "aca/trace/memory.h"
#include "aca/trace/ptrace.h"
#include "stubs.h"
#include "vdso.h"

namespace aca {

bool ProcessClock::shift(const Task& task, ClockOffset offset) {
  if (is_movable()) {
    return move(task, offset);
  }
  const Result<Remote> place = vdso::find_in(task);
  if (!place) {
    return false;
  }
  try {
    const std::optional<vdso::Patched>& patched = vdso::patched_own();
    if (*place == Remote::Null) {
      way_ = Way::SystemCalls;
    } else if (patched && force_bytes(task, *place, patched->with_offset(offset))) {
      way_ = Way::Stubs;
      vdso_ = *place;
    } else if (vdso::hide(task, arch::Registers(task.tid).stack())) {
      way_ = Way::SystemCalls;
    }
  } catch (const TaskUnreadable&) {
    return false;
  }
  if (is_movable()) {
    offset_ = offset;
  }
  return is_movable();
}

bool ProcessClock::move(const Task& task, ClockOffset offset) {
  if (!is_movable() || (way_ == Way::Stubs && !store_offset(task, offset))) {
    return false;
  }
  offset_ = offset;
  was_moved_ = true;
  return true;
}

void ProcessClock::catch_up(const Task& child) {
  if (was_moved_) {
    move(child, offset_);
  }
}

// Fills the slot that no stub reads, and then turns them all to it with one byte.
bool ProcessClock::store_offset(const Task& task, ClockOffset offset) const {
  const Remote data = vdso_ + vdso::patched_own()->stubs_at;
  const Remote chooser = data + offsetof(stubs::Data, chosen_slot);
  try {
    const auto chosen = read_value<std::uint8_t>(task, chooser);
    const std::uint8_t spare = chosen && *chosen == 0 ? sizeof(stubs::Slot) : 0;
    return chosen && force_bytes(task, data + spare, bytes_of(stubs::Slot::of(offset))) &&
           force_bytes(task, chooser, bytes_of(spare));
  } catch (const TaskGone&) {
    return false;
  } catch (const TaskUnreadable&) {
    return false;
  }
}

bool ProcessClock::is_behind_stub(Remote instruction) const {
  return way_ == Way::Stubs && instruction >= vdso_ &&
         instruction < vdso_ + vdso::patched_own()->stubs_at;
}

}  // namespace aca
