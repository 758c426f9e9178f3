#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "aca/audit/record.h"
#include "aca/calls/event.h"
#include "aca/policy/verdict.h"
#include "stamps.h"

namespace aca {

// What a program cannot start without.
enum class Need : std::uint8_t { None, Interpreter, Loader, Library };

// A refusal, as the user is told of it. The strings are raw bytes.
struct Denial {
  std::string act;  // The permission, or the call that a side door has stopped.
  std::string path;
  std::string program;
  std::string rule;
  std::string reason;
  std::size_t layer = 0;
  Need need = Need::None;
  std::string needed_by;

  auto operator<=>(const Denial&) const = default;
};

// All that follows from judging one call.
struct Ruling {
  // What the call fails with instead of running.
  int error = 0;
  // A rule has refused it, and not a side door or a fault that it has anyway.
  bool is_open_to_appeal = false;
  std::vector<Denial> denials;
  // Still without their time and result.
  std::vector<Record> records;
  // They are for whoever watches the sandbox, and not for the log.
  bool is_unrecorded = false;
  // Which of them stands for an audit event, and that event.
  std::optional<std::pair<std::size_t, PendingEvent>> event;
  // They want the facts of a file that the call is yet to create.
  bool awaits_new_file = false;
  LayerSet disables;
  // Due once the call is over; for an exec, only if it succeeds.
  std::vector<Transition> transitions;
  // To be run instead, or being run instead.
  std::optional<Handler> handler;
  std::optional<NewFile> new_file;
  // What info rules give the caller, and what a file has from them that its new name would not.
  Marks marks;
  std::vector<std::pair<const Request*, Marks>> marks_at_stake;
};

}  // namespace aca
