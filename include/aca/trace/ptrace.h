#pragma once

#include <sys/types.h>

#include <array>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <utility>

#include "aca/trace/system_call.h"

namespace aca {

// The task was killed while stopped. Whatever dealt with it gives up; its end is reported later.
class TaskGone : public std::exception {};

// The kernel will not let us look into the task.
class TaskUnreadable : public std::exception {};

template <typename Action>
void unless_gone(Action&& action) {
  try {
    std::forward<Action>(action)();
  } catch (const TaskGone&) {  // NOLINT(bugprone-empty-catch): its end will be reported.
  }
}

// Each throws TaskGone, or an Error for what should never fail.
namespace tracing {

struct CallStop {
  SystemCall call;  // Not at an exit.
  bool is_exit = false;
  bool is_native = true;
  std::uint32_t filter_data = 0;
  // It comes before the filter has seen the call.
  bool is_stepped = false;
};

enum class Until : std::uint8_t { Trap, AnyCallStop };

// Returns 0 or why not. The task dies with the tracer.
int seize(pid_t tid);
void resume(pid_t tid, Until until, int signal);
// Leaves a task in its job-control stop, to be reported when that ends.
void listen(pid_t tid);
void interrupt(pid_t tid);
// Also when that stop has not been reported yet. It never throws.
bool is_stopped(pid_t tid);

CallStop call_stop(pid_t tid);
// At a signal or an interrupt: the arguments that the kernel has of the last call.
std::array<std::uint64_t, 6> entry_arguments(pid_t tid);
pid_t event_message(pid_t tid);
// The process that sent the signal at which the task has stopped; 0 for the kernel.
pid_t signal_sender(pid_t tid);

std::uint64_t blocked_signals(pid_t tid);
void block_signals(pid_t tid, std::uint64_t mask);

void read_register_set(pid_t tid, int set, void* data, std::size_t size);
void write_register_set(pid_t tid, int set, const void* data, std::size_t size);

// These two pass over page protection, and return false for an address with no mapping.
bool peek(pid_t tid, Remote address, std::uint64_t& word);
bool poke(pid_t tid, Remote address, std::uint64_t word);

}  // namespace tracing
}  // namespace aca
