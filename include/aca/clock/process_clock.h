#pragma once

#include <cstdint>

#include "aca/clock/offset.h"
#include "aca/trace/task.h"

namespace aca {

// The wall clock of one process. A new program starts with a real one, and a child with a copy of
// its parent's. `task` is any living thread of the process.
class ProcessClock {
 public:
  const ClockOffset& offset() const { return offset_; }

  // Only before the program's first instruction, because it looks its time functions up just once.
  // Even an offset of zero makes the clock movable. False if the process is out of our reach.
  bool shift(const Task& task, ClockOffset offset);

  bool is_movable() const { return way_ != Way::Real; }
  // Sets the offset of a program that may be running. Each read gives the old time or the new;
  // waits and timers that have begun keep their length. False if it cannot be done.
  bool move(const Task& task, ClockOffset offset);
  // For a new child, whose memory may have been copied just before its parent's clock was moved.
  void catch_up(const Task& child);

  // The vDSO makes a system call when it cannot read a clock itself, and a stub shifts the result.
  bool is_behind_stub(Remote instruction) const;

 private:
  enum class Way : std::uint8_t { Real, Stubs, SystemCalls };

  bool store_offset(const Task& task, ClockOffset offset) const;

  ClockOffset offset_;
  Way way_ = Way::Real;
  Remote vdso_ = Remote::Null;
  bool was_moved_ = false;
};

}  // namespace aca
