#include "domains.h"

#include <algorithm>

#include "aca/base/bytes.h"
#include "sandbox/write_up.h"

namespace aca {

std::vector<std::size_t> caitsith_layers(const Policy& policy) {
  std::vector<std::size_t> layers;
  for (std::size_t index = 0; index < policy.layer_count(); ++index) {
    if (dynamic_cast<const caitsith::CaitSithLayer*>(&policy.layer(index)) != nullptr) {
      layers.push_back(index);
    }
  }
  return layers;
}

std::string domain_of(const Policy& policy, const Standing& standing) {
  const std::vector<std::size_t> layers = caitsith_layers(policy);
  return escape(layers.empty() ? kFirstDomain : standing.domain(layers.front()));
}

bool is_granted(const Petition& petition, Request request) {
  request.subject = &petition.caller;
  const Plan plan{.row = find_call("prctl"), .requests = {request}};
  Ruling ruling = petition.judge.rule(plan, petition.caller);
  const bool granted = ruling.denials.empty() && !caitsith_layers(petition.setup.policy).empty();
  WriteUp(petition.recorder, petition.reporter, std::move(ruling))
      .close(petition.caller.task(), granted ? 0 : -EPERM);
  return granted;
}

Async<control::Answer> tell_domain(Petition& petition) {
  co_return control::Answer{0, domain_of(petition.setup.policy, petition.caller.standing()) + '\n'};
}

Async<control::Answer> enter_domain(Petition& petition) {
  constexpr std::size_t kLongestDomain = 4000;
  const std::string& name = petition.words.at(1);
  if (name.empty() || name.size() > kLongestDomain || caitsith::encode(name) != name) {
    co_return control::Answer{EINVAL, "a domain is one word of printable ASCII, with no backslash"};
  }
  if (!is_granted(petition, {.operation = Operation::EnterDomain, .text = name})) {
    co_return control::Answer{EPERM, "no manual_domain_transition block allows the domain " + name};
  }
  for (const std::size_t layer : caitsith_layers(petition.setup.policy)) {
    Transition{layer, name}.apply_to(petition.caller.standing());
  }
  co_return control::Answer();
}

}  // namespace aca
