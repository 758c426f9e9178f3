#include "steering.h"

#include <algorithm>

#include "aca/base/bytes.h"
#include "domains.h"

namespace aca {
namespace {

// Passwords stay out of the log.
Record record_of_order(const control::Words& words, Record sender) {
  const Order* order = find_order(words);
  sender.call = "actl";
  sender.op = order != nullptr ? order->verb : "unknown";
  if (order != nullptr && order->kind != Order::Kind::Locks &&
      order->kind != Order::Kind::Unlocks) {
    const bool has_subject = order->operands > 0 && order->verb != "wildcardset";
    sender.path = has_subject ? words[1] : "";
    sender.detail = order->operands > (has_subject ? 1 : 0) ? words.back() : "";
  }
  return sender;
}

template <typename Kind>
Kind& layer_as(const Policy& policy, std::size_t index) {
  return dynamic_cast<Kind&>(policy.layer(index));
}

}  // namespace

Steering::Steering(const Sandbox& parts)
    : sandbox(parts),
      files(layer_as<CallLayer>(parts.setup.policy, parts.setup.policy.layer_count() - 1)),
      clocks(parts.tasks, parts.callers),
      rules(layer_as<caitsith::CaitSithLayer>(parts.setup.policy,
                                              caitsith_layers(parts.setup.policy).at(0))) {}

bool Steering::is_ready_for(const control::Words& order) const {
  const Order* known = find_order(order);
  return known == nullptr || known->kind != Order::Kind::Unlocks ||
         Clock::now() >= lock.next_guess();
}

void Steering::record_refusal(const control::Words& order, Record sender,
                              std::string reason) const {
  Record record = record_of_order(order, std::move(sender));
  record.verdict = Outcome::Deny;
  record.error = EPERM;
  record.detail = std::move(reason);
  sandbox.recorder.add(std::move(record));
}

Steering::Result Steering::obey(const control::Words& order, Record sender) {
  const Order* known = find_order(order);
  if (known == nullptr) {
    return {{EINVAL, "acarun knows no such order"}};
  }
  const bool is_guess = known->kind == Order::Kind::Unlocks && lock.is_on();
  Result result;
  if (is_guess && !lock.turn_off(order.at(1), Clock::now())) {
    result = {{EPERM, "wrong password"}, [due = lock.next_guess()] { return Clock::now() >= due; }};
  } else if (lock.is_on() && known->kind != Order::Kind::Reads) {
    result.answer = {EPERM, "the password is on, so nothing can be changed; see --passwdoff"};
  }
  if (result.answer.error != 0) {
    record_refusal(order, std::move(sender), result.answer.text);
    return result;
  }

  try {
    result.answer.text = is_guess ? "" : known->carry_out(*this, order);
  } catch (const Error& failure) {
    return {{EINVAL, failure.what()}};
  }
  if (known->kind != Order::Kind::Reads) {
    sandbox.recorder.add(record_of_order(order, std::move(sender)));
  }
  if (known->kind == Order::Kind::ChangesFlags) {
    const Needs flagged{.interest = files.interest()};
    needs_stepping_ = flagged.wants(Operation::ReadData) || flagged.wants(Operation::WriteData);
    if (needs_stepping_) {
      sandbox.stepping.start();
      result.is_due = [this] { return sandbox.stepping.has_taken_hold(); };
    }
  }
  return result;
}

}  // namespace aca
