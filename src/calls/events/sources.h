#pragma once

#include <optional>
#include <span>

#include "aca/calls/event.h"
#include "calls/decoder.h"

namespace aca {

// How the calls of one family become audit events. Both functions see the finished plan.
struct EventSource {
  const Family* family;
  // Due for every call, so it looks at nothing but the registers and the plan.
  std::optional<EventType> (*classify)(const Decoder& decoder);
  // Due only if a rule has chosen the type. May be null.
  void (*describe)(Decoder& decoder, PendingEvent& event);
};

template <EventType kType>
std::optional<EventType> of_type(const Decoder& /*decoder*/) {
  return kType;
}

std::span<const EventSource> file_event_sources();
std::span<const EventSource> attribute_event_sources();
std::span<const EventSource> process_event_sources();
std::span<const EventSource> credential_event_sources();

// Gives the plan its event type, and its event if a rule wants that.
void add_event(Decoder& decoder);

// The type whose rules record an open as well, since it is a creat too, or the other way round.
std::optional<EventType> second_type_of_open(const Decoder& decoder, EventType first);

// Has the call run on a copy of what an argument points to, so that the record tells the truth.
// Nothing if that cannot be read; the call then fails with EFAULT.
std::optional<std::string> pin_for_record(Decoder& decoder, std::size_t argument, std::size_t size);

}  // namespace aca
