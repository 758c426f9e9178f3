#pragma once

#include <cstdint>
#include <string>

#include "aca/calls/decode.h"

namespace aca {

// Claimed like a name: by execs, and against them by calls that reach into another process.
constexpr std::string_view kProcessMemory = "(process memory)";

// How a call treats one of its operands.
struct Usage {
  // What AT_SYMLINK_NOFOLLOW and AT_EMPTY_PATH among `flags` say.
  static Usage from_at_flags(std::uint32_t flags);

  Last last = Last::Follow;
  // An empty path, or none, stands for the descriptor.
  bool allows_empty = false;
  bool allows_null = false;
  // A missing last component is no failure.
  bool may_create = false;
  // The kernel keeps the path's text, or treats another spelling differently.
  bool keeps_given_path = false;
  // The call opens the file, so the mode of a descriptor that leads to it counts.
  bool reopens = false;
  // No other argument can make the call fail first, so a bad path is answered at once.
  bool is_plain = false;
  std::uint64_t resolve = 0;
};

// Builds the plan for one call, for the families' decoders.
class Decoder {
 public:
  Decoder(const Surroundings& surroundings, Caller& who, const CallRow& what,
          const SystemCall& made);

  std::uint32_t flags() const;
  bool has_flag(std::uint32_t flag) const { return (flags() & flag) != 0; }
  Task& task() const { return caller.task(); }

  // Resolves a file that the call names, and makes sure that the call will reach that one or fail.
  Location locate(const Operand& operand, const Usage& usage);
  // The same for a path from elsewhere, which is not pinned.
  Location look_up(const Lookup& lookup);
  // Keeps an object for requests to point at.
  const Object* keep(Object object);
  const Address* keep_address(Address address);
  // Left out if a path was too bad to name anything.
  void ask(Request request);
  void ask(Operation operation, const Location& location, mode_t mode = 0);

  void pin(std::size_t argument, std::string bytes);
  // The call cannot be judged all at once. `conduct` takes it through its parts.
  void judge_in_parts(std::function<Async<long>(Proceedings&)> conduct);
  // Nobody who shares the caller's descriptors runs during the call.
  void hold_sharers();
  // The same for a call that may block, for as long as it takes to look up its descriptor.
  void hold_sharers_briefly();
  // The first of several counts.
  void doom(int error);
  void fail(int error);
  void shut(int error, std::string reason, std::string path = {});
  bool wants(Operation operation) const { return around.needs.wants(operation); }
  bool wants_details(Operation operation) const { return around.needs.wants_details(operation); }
  bool has_failed() const { return plan.answer || plan.stand_in_error != 0; }
  // Whether the last pinned path meets no symbolic link.
  bool is_link_free() const { return is_link_free_; }

  const Surroundings& around;
  Caller& caller;
  const CallRow& row;
  const SystemCall& call;
  Plan plan;

 private:
  Location locate_descriptor(std::size_t argument);
  void pin_path(std::size_t argument, std::string given, const Location& location, bool keep_given);
  bool run_by_name(std::size_t argument, const Location& location);
  void fail_path(std::size_t argument, int error, bool is_plain);
  void fail_descriptor(std::size_t argument);

  bool is_link_free_ = false;
};

}  // namespace aca
