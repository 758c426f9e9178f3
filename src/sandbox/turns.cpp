#include "turns.h"

#include <algorithm>

#include "aca/trace/proc.h"

namespace aca {
namespace {

// An open that waits for a FIFO's other end has finished with its path.
bool waits_at_fifo(const Task& task) {
  const auto place = read_file(proc_path(task.tid, "wchan"));
  return place && (place->starts_with("wait_for_partner") || place->starts_with("fifo_open"));
}

// Neither at a stop on its way there, nor merely waiting for a page.
bool sleeps_in_call(const Visit& visit) {
  const auto status = read_file(proc_path(visit.task().tid, "status"));
  return visit.task().motion == Task::Motion::Running && status &&
         status->find("\nState:\tS") != std::string::npos;
}

}  // namespace

void Turns::hurry() {
  if (Clock::now() - last_hurry_ < std::chrono::milliseconds(1)) {
    return;
  }
  last_hurry_ = Clock::now();
  for (Turn* turn : std::vector(queue_)) {
    turn->hurry();
  }
}

bool Turns::admits(const Claims& claims) const {
  return std::ranges::none_of(queue_, [&](const Turn* turn) {
    return turn->state_ == Turn::State::Running && claims.conflicts_with(turn->claims_);
  });
}

Async<bool> Turn::take(Plan& plan, const Decode& decode) {
  while (!try_to_take(plan)) {
    plan.drop_anchors();
    co_await wait();
    plan = decode();
  }
  co_return true;
}

bool Turn::try_to_take(const Plan& plan) {
  claims_ = plan.claims;
  rivals_ = plan.rivals;
  claims_until_blocked_ = plan.claims_until_blocked;
  holds_until_blocked_ = plan.holds_until_blocked;
  if (std::exchange(state_, State::Waiting) == State::Out) {
    turns_.queue_.push_back(this);
  }
  const bool is_free = !is_blocked();
  if (!is_free || rivals_.empty() || (hold_ && !hold_->covers(rivals_))) {
    hold_.reset();
  }
  if (is_free && (rivals_.empty() || hold_)) {
    state_ = State::Running;
  }
  return state_ == State::Running;
}

Async<bool> Turn::wait() {
  const Visit::Condition names_are_free = [this] { return !is_blocked(); };
  co_await visit_.until(names_are_free);
  state_ = State::Preparing;
  if (!rivals_.empty()) {
    const Visit::Condition nobody_holds = [this] { return visit_.task().table.holder == nullptr; };
    co_await visit_.until(nobody_holds);
    hold_.emplace(visit_.task(), rivals_);
    const Visit::Condition all_stand_still = [this] { return hold_->is_complete(); };
    co_await visit_.until(all_stand_still);
  }
  co_return true;
}

void Turn::give_up() {
  if (std::exchange(state_, State::Out) != State::Out) {
    std::erase(turns_.queue_, this);
  }
  hold_.reset();
}

// Earlier calls count even while they wait, so that none waits for ever.
bool Turn::is_blocked() const {
  bool is_earlier = true;
  return std::ranges::any_of(turns_.queue_, [&](const Turn* other) {
    is_earlier = is_earlier && other != this;
    return other != this && (is_earlier || other->state_ != State::Waiting) &&
           claims_.conflicts_with(other->claims_);
  });
}

bool Turn::is_in_the_way() const {
  return hold_ || std::ranges::any_of(turns_.queue_, [&](const Turn* other) {
           return other->state_ == State::Waiting && claims_.conflicts_with(other->claims_);
         });
}

void Turn::hurry() {
  if (state_ == State::Running && hold_ && holds_until_blocked_ && sleeps_in_call(visit_)) {
    hold_.reset();
  }
  if (state_ != State::Running || !is_in_the_way()) {
    return;
  }
  if (!in_the_way_since_) {
    in_the_way_since_ = Clock::now();
  } else if (claims_until_blocked_
                 ? sleeps_in_call(visit_)
                 : visit_.task().motion == Task::Motion::Running && waits_at_fifo(visit_.task())) {
    give_up();
  } else if (Clock::now() - *in_the_way_since_ > patience_) {
    // The call starts again, at the back of the queue.
    visit_.task().interrupt();
    patience_ *= 2;
  }
}

}  // namespace aca
