#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include "aca/policy/request.h"

namespace aca::caitsith {

enum class Topic : std::uint8_t { Program, File, Mount, Inet, Unix, Trace, Domain, Other };

// One of the language's operations. Here they are called checks, since an Operation is what a call
// does, and one of those can raise several of these.
struct Check {
  std::size_t index() const;
  bool takes_transition() const;
  bool follows_automatic_transition() const;
  bool is_raised_by(Operation raised) const;

  std::string_view name;
  Topic topic;
  Operation operation;
  // In the order of a record. A file is marked + if it has attributes, ^ if only its parent does.
  std::string_view variables;
  int socket_type = 0;
};

constexpr std::size_t kCheckCount = 61;

std::span<const Check, kCheckCount> all_checks();
// Null if there is none.
const Check* find_check(std::string_view name);
// Throws an Error instead.
const Check& parse_check(std::string_view name);
// The first or only one that a request raises, if any.
const Check* check_for(const Request& request);

// Those with rules of their own.
const Check& execute_check();
const Check& environ_check();
const Check& chgrp_check();
const Check& automatic_transition_check();

}  // namespace aca::caitsith
