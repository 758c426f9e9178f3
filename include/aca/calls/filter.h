#pragma once

#include <linux/filter.h>

#include <cstdint>
#include <vector>

#include "aca/calls/needs.h"
#include "aca/trace/system_call.h"

namespace aca {

// Tells our traps from those of a task's own filter.
constexpr std::uint16_t kTrapMark = 0xaca;

// The seccomp program that traps what `needs` asks for, and all calls of other ABIs.
std::vector<sock_filter> build_filter(const Needs& needs);

// A second one, which outranks it and sends plain read-only opens to a listener.
std::vector<sock_filter> build_notifying_filter();
bool is_notified(const SystemCall& call);

}  // namespace aca
