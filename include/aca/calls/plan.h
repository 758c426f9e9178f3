#pragma once

#include <cstddef>
#include <forward_list>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "aca/calls/caller.h"
#include "aca/calls/claims.h"
#include "aca/calls/event.h"
#include "aca/calls/proceedings.h"
#include "aca/calls/program.h"
#include "aca/calls/table.h"
#include "aca/trace/hold.h"
#include "aca/trace/visit.h"

namespace aca {

// Our copy of what an argument points to.
struct Pin {
  std::size_t argument;
  std::string bytes;
  // Where `bytes` holds a pointer into itself, as an offset from its start.
  std::vector<std::size_t> pointers;
};

// A call as it is to run.
struct PinnedCall {
  SystemCall call;
  std::vector<Pin> pins;
};

// Copies the pins to the task's arena, which must be there, and has the task make the call.
Async<long> run_pinned(Visit& visit, const PinnedCall& pinned);

// A way round the rules, which is shut whatever they say.
struct Door {
  int error;
  std::string reason;
  std::string path;
  // What the call would have been, if its row does not tell.
  std::optional<EventType> event;
};

class TaskInvocation;

// What an exec must turn out to have started.
struct ExpectedProgram {
  const Object* named = nullptr;
  // The ELF file at the end of a chain of scripts; null where a binfmt_misc handler takes over.
  const Object* binary = nullptr;
  ProgramImage image;
  // It will go on to load a program of the caller's choice.
  bool is_loader = false;
  std::shared_ptr<TaskInvocation> invocation;
};

// A decoded call: what to ask the policy, and how to run exactly that. It keeps no descriptors,
// since any number of calls can be blocked at once.
struct Plan {
  // Nothing to judge, hold, change or record.
  bool is_empty() const {
    return requests.empty() && !uses_arena() && claims.empty() && rivals.empty() && !door &&
           !answer && !perform && stand_in_error == 0 && !event;
  }
  bool uses_arena() const { return needs_arena || !pinned.pins.empty(); }
  // Objects keep a descriptor only until they have been judged.
  void drop_anchors() {
    for (Object& object : objects) {
      object.anchor.reset();
      for (FollowedLink& link : object.followed) {
        link.anchor.reset();
      }
    }
  }

  const CallRow* row = nullptr;
  std::vector<Request> requests;
  std::forward_list<Object> objects;
  std::forward_list<Address> addresses;
  std::forward_list<std::string> texts;
  std::forward_list<MountDetails> mounts;
  std::optional<Door> door;

  // The call is bound to fail like this, so a refusal would be no denial.
  int doomed = 0;
  // Its result, if allowed. It is not run.
  std::optional<long> answer;
  // What to report in place of ENAMETOOLONG, which a stand-in for a bad path makes it fail with.
  int stand_in_error = 0;

  PinnedCall pinned;
  // Takes the place of running `pinned` once.
  std::function<Async<long>(Proceedings&, const Plan&)> perform;
  bool needs_arena = false;
  Claims claims;
  SharingGroups rivals;
  // Only a descriptor is at stake, which the call has looked up by the time that it blocks.
  bool holds_until_blocked = false;
  // The same for its claims.
  bool claims_until_blocked = false;
  // If it runs just as it was made, by a descriptor, no change of names can alter its effect.
  bool may_outlast_turn = false;

  // Its result is a new descriptor for the first request's object.
  bool opens = false;
  // Opening that object's path is as good as opening the one given.
  bool is_reached_by_name = false;
  std::optional<ExpectedProgram> program;
  // For the log: what the call does, beyond its paths.
  std::string detail;
  std::optional<EventType> event_type;
  // Only if an audit rule may want it.
  std::optional<PendingEvent> event;
};

}  // namespace aca
