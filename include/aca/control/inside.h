#pragma once

#include <optional>

#include "aca/control/message.h"

// Requests from a confined program to its own supervisor. They travel in a trapped call, so the
// supervisor knows for certain which thread asks.
namespace aca::control {

// prctl(kInsideCall, request, its size, buffer, its size) gives the size of the answer. The kernel
// knows no such option, and says EINVAL.
constexpr int kInsideCall = 0x41434131;

// Nothing outside a sandbox, or in a program that the policy has freed.
std::optional<Answer> ask_supervisor(const Words& request);

}  // namespace aca::control
