#pragma once

#include <string_view>

#include "policy/aca/glob.h"
#include "policy/aca/value.h"
#include "policy/load_context.h"

// For the warning about a rule that an earlier one keeps from ever deciding.
namespace aca::rules {

// Whether `wide` matches all that `narrow` does, of the texts that begin with `start`.
bool covers(const Glob& wide, const Glob& narrow, std::string_view start);

// A shipped policy serves many machines and includers: some of its rules are bound to
// overlap, to be overruled, or to meet a link, and that is worth no warning.
bool is_shared(const Value& spec);

// `earlier` is a "file:line".
void warn_hidden(const Value& spec, std::string_view earlier, const LoadContext& context);

}  // namespace aca::rules
