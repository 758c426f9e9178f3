#include "signal_relay.h"

#include <algorithm>
#include <csignal>

#include "aca/trace/proc.h"

namespace aca {
namespace {

// The front's copy of a signal comes within this time of the command's, however busy the machine.
constexpr auto kMemory = std::chrono::seconds(2);
constexpr std::size_t kMostRemembered = 256;

bool comes_from_keyboard(const CaughtSignal& caught) {
  constexpr std::array kTerminalSignals{SIGINT, SIGQUIT, SIGTSTP, SIGTTIN, SIGTTOU, SIGWINCH};
  return caught.code == SI_KERNEL && std::ranges::count(kTerminalSignals, caught.number) > 0;
}

}  // namespace

void SignalRelay::note_delivery(const Task& task, int signal) {
  if (signal == SIGCHLD || signal == SIGURG) {
    return;  // Frequent, and never worth a second thought.
  }
  if (recent_.size() == kMostRemembered) {
    recent_.pop_front();
  }
  recent_.push_back({task.pid, signal, tracing::signal_sender(task.tid), Clock::now()});
}

// The kernel signals a group's newest process first, so the command's copy is there before ours.
bool SignalRelay::has_arrived(const CaughtSignal& caught, pid_t target) {
  if (::getpgid(target) != ::getpgid(needs_.front)) {
    return false;
  }
  const ProcFields status(target, "status");
  tracer_.serve();
  const auto copy = std::ranges::find_if(recent_, [&](const Delivery& delivery) {
    return delivery.target == target && delivery.signal == caught.number &&
           delivery.sender == caught.sender && Clock::now() - delivery.time < kMemory;
  });
  if (copy != recent_.end()) {
    recent_.erase(copy);
    return true;
  }
  // Real-time signals queue up, so one that is pending says nothing about the next.
  return comes_from_keyboard(caught) ||
         (caught.number < SIGRTMIN && status.has_signal("ShdPnd", caught.number));
}

void SignalRelay::pass_on(const CaughtSignal& caught, pid_t target) {
  const bool is_from_inside = caught.sender == needs_.supervisor || caught.sender == needs_.front ||
                              tracer_.tasks().find(caught.sender) != nullptr;
  if (!is_from_inside && !has_arrived(caught, target) && tracer_.tasks().find(target) != nullptr) {
    ::kill(target, caught.number);
  }
}

}  // namespace aca
