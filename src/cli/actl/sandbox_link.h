#pragma once

#include <string>

#include "aca/control/connection.h"

// The ways to a sandbox, which goes by its name, by its socket's path, or by "" if it is the only
// one. Each function throws when the sandbox refuses.
namespace aca::actl {

// Gives the text of the answer.
std::string send_order(const std::string& sandbox, const control::Words& order);

// For an order after which the sandbox goes on talking.
control::Connection subscribe(const std::string& sandbox, const control::Words& order);

// A line for each.
std::string list_sandboxes();

std::string text_of(const control::Answer& answer);

}  // namespace aca::actl
