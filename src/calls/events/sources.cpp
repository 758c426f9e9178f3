#include "sources.h"

#include <algorithm>

#include "aca/trace/memory.h"
#include "aca/trace/ptrace.h"

namespace aca {
namespace {

const EventSource* find_event_source(const Family* family) {
  for (const auto sources : {file_event_sources(), attribute_event_sources(),
                             process_event_sources(), credential_event_sources()}) {
    if (const auto found = std::ranges::find(sources, family, &EventSource::family);
        found != sources.end()) {
      return &*found;
    }
  }
  return nullptr;
}

}  // namespace

void add_event(Decoder& decoder) {
  Plan& plan = decoder.plan;
  const EventSet& chosen = decoder.around.needs.interest.events;
  const EventSource* source = find_event_source(decoder.row.family);
  plan.event_type = source != nullptr ? source->classify(decoder) : std::nullopt;
  if (!plan.event_type || chosen.empty() || decoder.caller.is_unrecorded) {
    return;
  }
  const auto second_type = second_type_of_open(decoder, *plan.event_type);
  if (!chosen.has(*plan.event_type) && !(second_type && chosen.has(*second_type))) {
    return;
  }

  PendingEvent& event = plan.event.emplace();
  event.type = *plan.event_type;
  event.second_type = second_type;
  event.call = decoder.row.name;
  event.detail = plan.detail;
  if (!plan.requests.empty() && plan.requests.front().object != nullptr) {
    event.path = plan.requests.front().object->path;
  }
  try {
    if (source->describe != nullptr) {
      source->describe(decoder, event);
    }
  } catch (const TaskUnreadable&) {
    event.detail = "acarun cannot read the arguments";  // No reason to refuse the call.
  }
}

std::optional<std::string> pin_for_record(Decoder& decoder, std::size_t argument,
                                          std::size_t size) {
  const auto bytes = read_bytes(decoder.task(), decoder.call.pointer(argument), size);
  if (!bytes) {
    decoder.plan.pinned.call.arguments.at(argument) = to_word(-1);
    return std::nullopt;
  }
  decoder.pin(argument, *bytes);
  return *bytes;
}

}  // namespace aca
