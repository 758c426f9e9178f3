#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "aca/policy/caitsith.h"
#include "sandbox/inside_requests.h"

// What a task may ask of the CaitSith layers itself.
namespace aca {

std::vector<std::size_t> caitsith_layers(const Policy& policy);

// In the first of those layers, fit for a terminal.
std::string domain_of(const Policy& policy, const Standing& standing);

// Judges and records the request. Only a rule can grant it, so --permissive does not.
bool is_granted(const Petition& petition, Request request);

Async<control::Answer> tell_domain(Petition& petition);
Async<control::Answer> enter_domain(Petition& petition);

}  // namespace aca
