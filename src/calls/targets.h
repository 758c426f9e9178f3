#pragma once

#include <cstdint>

#include "decoder.h"

// One request for each process that a call would reach, if the policy wants that operation.
namespace aca {

// Whose pid namespace an id is from.
enum class Numbering : std::uint8_t { Callers, Ours };

// An `id` below zero stands for a process group, and zero for the caller's, as for kill(2).
void ask_about_targets(Decoder& decoder, Operation operation, pid_t id,
                       Numbering numbering = Numbering::Callers);
// All tasks of the sandbox.
void ask_about_everyone(Decoder& decoder, Operation operation);

}  // namespace aca
