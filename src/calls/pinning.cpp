#include <cstring>

#include "aca/calls/plan.h"
#include "aca/trace/memory.h"

namespace aca {
namespace {

// With room for a string's NUL, and aligned for any structure that follows.
std::size_t room_for(const Pin& pin) {
  return (pin.bytes.size() / sizeof(Remote) + 1) * sizeof(Remote);
}

// Points `call` at the pins as they will lie from `start`, and gives their bytes.
std::string lay_out(const std::vector<Pin>& pins, Remote start, SystemCall& call) {
  std::string image;
  for (const Pin& pin : pins) {
    const std::size_t offset = image.size();
    const Remote address = start + offset;
    call.arguments.at(pin.argument) = to_word(address);
    image += pin.bytes;
    image.resize(offset + room_for(pin));
    for (const std::size_t place : pin.pointers) {
      std::size_t target = 0;
      std::memcpy(&target, &image.at(offset + place), sizeof target);
      image.replace(offset + place, sizeof(Remote), bytes_of(address + target));
    }
  }
  return image;
}

}  // namespace

Async<long> run_pinned(Visit& visit, const PinnedCall& pinned) {
  SystemCall call = pinned.call;
  std::size_t size = 0;
  for (const Pin& pin : pinned.pins) {
    size += room_for(pin);
  }
  const auto slot = size == 0 ? std::nullopt : AddressSpace::reserve(visit.task().memory, size);
  if (size != 0 && !(slot && force_bytes(visit.task(), slot->address(),
                                         lay_out(pinned.pins, slot->address(), call)))) {
    co_return -ENOMEM;
  }
  const long result = co_await visit.run(call);
  co_return result;
}

}  // namespace aca
