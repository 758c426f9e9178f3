// Which checks a request raises, and in what order.

#include <algorithm>

#include "aca/policy/address_text.h"
#include "aca/policy/caitsith.h"
#include "policy/caitsith/hearing.h"
#include "policy/caitsith/stated_facts.h"

namespace aca::caitsith {
namespace {

// What else the kernel takes an address for.
std::vector<Address> other_forms_of(const Request& request) {
  std::vector<Address> forms;
  Address address = unmapped(*request.address);
  if (address.family != request.address->family) {
    forms.push_back(address);
  }
  const bool is_ipv4 = address.family == Address::Family::Ipv4;
  const bool goes_out =
      request.operation == Operation::Connect || request.operation == Operation::Send;
  if (goes_out && (is_ipv4 || address.family == Address::Family::Ipv6) &&
      std::count(address.ip.begin(), address.ip.begin() + (is_ipv4 ? 4 : 16), 0) ==
          (is_ipv4 ? 4 : 16)) {
    address.ip = parse_ip(is_ipv4 ? "127.0.0.1" : "::1").ip;
    forms.push_back(address);
  }
  if (address.family == Address::Family::UnixPath && request.object != nullptr &&
      request.object->path != address.name) {
    address.name = request.object->path;
    forms.push_back(address);
  }
  return forms;
}

// Access mode 3 gives a descriptor that can neither read nor write.
bool opens_for_nothing(const Request& request) {
  return (request.operation == Operation::Read || request.operation == Operation::Write ||
          request.operation == Operation::Append) &&
         (request.number & O_ACCMODE) == O_ACCMODE;
}

}  // namespace

void Hearing::hear(const Check& check) {
  if (request_.supposition == nullptr) {
    hear_with(check);
    return;
  }
  // They are about the act itself, not about what else it involves.
  const bool is_meant = check.name == request_.supposition->operation ||
                        (&check == &execute_check() && request_.supposition->operation == "exec");
  std::vector<std::string> words = request_.supposition->facts;
  std::erase_if(words, [&](const std::string& word) {
    return !is_meant && find_variable(check, Comparison(word).name) == nullptr;
  });
  StatedFacts stated(&check == &execute_check() ? environ_check() : check, words, found_);
  facts_ = &stated;
  hear_with(check);
  facts_ = &found_;
}

void Hearing::hear_with(const Check& check) {
  if (check.follows_automatic_transition() || &check == &automatic_transition_check()) {
    make_automatic_transition();
  }
  if (&check == &execute_check()) {
    hear_execute();
  } else if (request_.operation == Operation::Chown) {
    hear_chown(check);
  } else if (check.topic == Topic::Mount) {
    hear_mount(check);
  } else if (check.socket_type != 0) {
    hear_socket(check);
  } else if (check.operation == Operation::ModifyPolicy ||
             check.operation == Operation::EnterDomain) {
    hear_privilege(check);
  } else if (&check != &automatic_transition_check() && !opens_for_nothing(request_)) {
    walk(check);
  }
}

void Hearing::make_automatic_transition() {
  const Result result = walk(automatic_transition_check());
  if (result.last == Ending::Allowed) {
    move_to(result.transition, true);
  }
}

void Hearing::hear_execute() {
  if (request_.program.handles_for[layer_]) {
    return;
  }
  const Result result = walk(execute_check());
  if (result.is_denied()) {
    return;
  }
  move_to(result.transition);
  if (result.handler != nullptr && !result.handler->empty() &&
      facts_->number({Field::TaskType}) == 0) {
    hand_over(*result.handler);
    return;
  }
  if (rules_.blocks_for(environ_check()).empty()) {
    return;
  }
  for (const std::string& entry : facts_->environment()) {
    found_.entry.emplace(entry);
    if (walk(environ_check()).is_denied()) {
      break;
    }
  }
}

void Hearing::hand_over(const std::string& handler) {
  if (request_.program.is_under_way) {
    refuse(execute_check(), "a program that has a handler cannot be started through a loader");
  } else if (request_.program.handles_for.any() ||
             (verdict_.handler && verdict_.handler->path != handler)) {
    refuse(execute_check(), "two policies each want a handler of their own");
  } else {
    verdict_.handler = {handler, verdict_.handler.value_or(Handler()).layers.set(layer_)};
  }
}

void Hearing::hear_chown(const Check& check) {
  if (!(request_.owner && walk(check).is_denied()) && request_.group) {
    walk(chgrp_check());
  }
}

void Hearing::hear_mount(const Check& check) {
  if (request_.operation == Operation::Mount && request_.mount == nullptr) {
    if (rules_.guards_mounts) {
      refuse(check, "the rules can only judge mount(2) and move_mount(2)",
             request_.has_older_call ? ENOSYS : EPERM);
    }
  } else if (!rules_.blocks_for(check).empty()) {
    walk(check);
  } else if (rules_.interest.restricts_files) {
    refuse(check, "it could give a file a name that no rule knows, and has no block of its own");
  }
}

void Hearing::hear_socket(const Check& check) {
  if (rules_.blocks_for(check).empty()) {
    return;
  }
  const Result result = walk(check);
  if (result.is_denied()) {
    return;
  }
  const std::string* domain = result.last == Ending::Allowed ? result.transition : nullptr;
  for (const Address& form :
       request_.address != nullptr ? other_forms_of(request_) : std::vector<Address>()) {
    found_.address = &form;
    const Result other = walk(check, Report::OnlyDenial);
    found_.address = request_.address;
    if (other.is_denied()) {
      return;
    }
    if (domain == nullptr && other.last == Ending::Allowed) {
      domain = other.transition;
    }
  }
  move_to(domain);
}

// Unlike all others, these need a line that allows them.
void Hearing::hear_privilege(const Check& check) {
  const Result result = walk(check);
  const bool is_granted = check.operation == Operation::ModifyPolicy
                              ? result.is_allowed_somewhere
                              : result.last == Ending::Allowed;
  if (!is_granted && !result.is_denied()) {
    refuse(check, "no block allows it");
  }
}

void CaitSithLayer::judge(const Request& request, std::size_t index, Verdict& verdict) const {
  if (const Check* check = check_for(request)) {
    Hearing(rule_set().rules(), request, index, verdict).hear(*check);
  }
}

void CaitSithLayer::replace(RuleSet rules) {
  current_.store(&versions_.emplace_back(std::move(rules)), std::memory_order_release);
}

}  // namespace aca::caitsith
