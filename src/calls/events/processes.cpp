// The events of calls that make processes, signals, pipes and second descriptors.

#include <fcntl.h>
#include <sched.h>

#include <array>

#include <fmt/core.h>

#include "aca/calls/flag_text.h"
#include "aca/trace/memory.h"
#include "aca/trace/proc.h"
#include "calls/families.h"
#include "sources.h"

namespace aca {
namespace {

std::string name_of_descriptor(const Task& task, int descriptor) {
  auto name = read_link_at(AT_FDCWD, proc_path(task.tid, fmt::format("fd/{}", descriptor)));
  return name ? std::move(*name) : std::string();
}

std::optional<EventType> classify_clone(const Decoder& decoder) {
  const bool is_thread = (decoder.call.arguments[0] & CLONE_THREAD) != 0;
  return is_thread ? std::nullopt : std::optional(EventType::Fork);
}

void describe_fork(Decoder& decoder, PendingEvent& event) {
  event.ending = PendingEvent::Ending::Reported;
  if (decoder.row.family == &families::kClone) {
    event.detail = "flags=" + describe_clone_flags(decoder.call.arguments[0]);
  }
}

std::string describe_target_of_signal(Decoder& decoder) {
  const int first = decoder.call.integer(0);
  if (decoder.row.family == &families::kKillThread) {
    return fmt::format("pid={} tid={}", first, decoder.call.integer(1));
  }
  if (decoder.row.family != &families::kKillByDescriptor) {
    return fmt::format("{}={}", decoder.row.name == "tkill" ? "tid" : "pid", first);
  }
  const pid_t target = target_of_descriptor(decoder, first);
  std::string text = target > 0 ? fmt::format("pid={} ", target) : "";
  text += fmt::format("fd={}", first);
  const auto scope = static_cast<unsigned>(decoder.call.integer(3));
  return scope == 0 ? text : fmt::format("{} flags={:#x}", text, scope);
}

void describe_kill(Decoder& decoder, PendingEvent& event) {
  const int signal = decoder.call.integer(decoder.row.family == &families::kKillThread ? 2 : 1);
  event.detail = describe_target_of_signal(decoder) + ' ' + describe_signal(signal);
  event.ending = PendingEvent::Ending::MayBeFatal;
}

std::optional<EventType> classify_swap(const Decoder& decoder) {
  return decoder.row.name.starts_with("dup") ? std::optional(EventType::Dup) : std::nullopt;
}

std::optional<EventType> classify_fcntl(const Decoder& decoder) {
  const int command = decoder.call.integer(1);
  return command == F_DUPFD || command == F_DUPFD_CLOEXEC ? std::optional(EventType::Dup)
                                                          : std::nullopt;
}

void describe_dup(Decoder& decoder, PendingEvent& event) {
  const SystemCall& call = decoder.call;
  event.path = name_of_descriptor(decoder.task(), call.integer(0));
  event.detail = fmt::format("fd={}", call.integer(0));
  if (decoder.row.name == "dup3" ? call.integer(2) == O_CLOEXEC
                                 : decoder.row.name == "fcntl" && call.integer(1) != F_DUPFD) {
    event.detail += " flags=O_CLOEXEC";
  }
  if (decoder.row.family == &families::kSwapDescriptor) {
    event.detail += fmt::format(" new={}", call.integer(1));
    return;
  }
  event.conclude = [](Event& done, long result) { done.detail += fmt::format(" new={}", result); };
}

void describe_pipe(Decoder& decoder, PendingEvent& event) {
  event.detail = "flags=" + describe_status_flags(decoder.flags());
  event.conclude = [&task = decoder.task(), place = decoder.call.pointer(0)](Event& done, long) {
    if (const auto ends = read_value<std::array<int, 2>>(task, place)) {
      done.path = name_of_descriptor(task, ends->front());
      done.detail += fmt::format(" read={} write={}", ends->front(), ends->back());
    }
  };
}

constexpr auto kProcessEventSources = std::to_array<EventSource>({
    {&families::kFork, of_type<EventType::Fork>, describe_fork},
    {&families::kClone, classify_clone, describe_fork},
    {&families::kKill, of_type<EventType::Kill>, describe_kill},
    {&families::kKillThread, of_type<EventType::Kill>, describe_kill},
    {&families::kKillByDescriptor, of_type<EventType::Kill>, describe_kill},
    {&families::kDuplicate, of_type<EventType::Dup>, describe_dup},
    {&families::kSwapDescriptor, classify_swap, describe_dup},
    {&families::kFcntl, classify_fcntl, describe_dup},
    {&families::kPipe, of_type<EventType::Pipe>, describe_pipe},
});

template <EventType kType>
Trap if_chosen(const CallRow& /*row*/, const Needs& needs) {
  return Trap::only_if(needs.records(kType));
}

void judge_nothing(Decoder& /*decoder*/) {}

}  // namespace

std::span<const EventSource> process_event_sources() {
  return kProcessEventSources;
}

const Family families::kFork{if_chosen<EventType::Fork>, judge_nothing};
const Family families::kDuplicate{if_chosen<EventType::Dup>, judge_nothing};
const Family families::kPipe{if_chosen<EventType::Pipe>, judge_nothing};

}  // namespace aca
