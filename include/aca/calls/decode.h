#pragma once

#include <map>
#include <string>

#include "aca/calls/needs.h"
#include "aca/calls/plan.h"
#include "aca/calls/program.h"
#include "aca/calls/resolver.h"

namespace aca {

// What decoders consult beside the call and its caller.
struct Surroundings {
  Surroundings(const Needs& wanted, const Callers& everyone)
      : needs(wanted), callers(everyone), resolver(wanted) {}

  const Needs& needs;
  const Callers& callers;
  Resolver resolver;
  SystemLoaders loaders;
  // The file that each Unix socket was bound to, where accepting is judged.
  mutable std::map<FileId, std::string> socket_files;
};

// May be repeated for one call. Throws TaskGone.
Plan decode(const Surroundings& around, Caller& caller, const CallRow& row, const SystemCall& call);
// The same with another decoder than the row's.
Plan decode_with(const Surroundings& around, Caller& caller, const CallRow& row,
                 const SystemCall& call, const Proceedings::Decode& decode);

// The exec of a handler, in place of the one that `replaced` is for.
Plan decode_handler(const Surroundings& around, Caller& caller, const Plan& replaced,
                    const Handler& handler);

// At the end of an exec: how the new program differs from the one that was judged, if it does.
std::optional<std::string> find_impostor(const Task& task, const ExpectedProgram& expected);

// A request to interpret the file that a task has just begun to run.
Plan decode_running_program(const Surroundings& around, Caller& caller);

// A request to execute the file that a loader is about to map with `call`; nothing if the call maps
// no program.
std::optional<Plan> decode_loaded_program(const Surroundings& around, Caller& caller,
                                          const SystemCall& call);

}  // namespace aca
