#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "aca/base/event_type.h"

namespace aca {

// One act, as an audit rule has it recorded.
struct Event {
  EventType type = EventType::Open;
  std::string_view call;
  std::string path;
  std::string detail;  // Its arguments, as NAME=VALUE words.
  int error = 0;
};

// The event of a call that is yet to run.
struct PendingEvent : Event {
  enum class Ending : std::uint8_t {
    Usual,
    MayBeFatal,  // If the task dies in the call, the call has done that.
    Reported,    // The tracer tells of a success by itself, so only a failure is recorded here.
  };

  // A rule for this type records it too.
  std::optional<EventType> second_type;
  // For the `op` field, if not the type's word.
  std::string_view op;
  Ending ending = Ending::Usual;
  // Adds what is known only once the call has succeeded.
  std::function<void(Event& event, long result)> conclude;
};

}  // namespace aca
