#include "policy/aca/hidden_rules.h"

#include <fmt/core.h>

#include "aca/base/bytes.h"
#include "aca/policy/catalog.h"
#include "policy/aca/gain.h"

namespace aca::rules {

bool covers(const Glob& wide, const Glob& narrow, std::string_view start) {
  const auto alone = [&](std::uint32_t rank, const Glob& glob) {
    return Contenders{{rank, &glob, glob.advance(glob.start(), start), 1}};
  };
  return find_gain(alone(0, wide), alone(1, narrow)).kind == Gain::Kind::None;
}

bool is_shared(const Value& spec) {
  return is_shipped_policy(spec.place.source->path);
}

void warn_hidden(const Value& spec, std::string_view earlier, const LoadContext& context) {
  if (!is_shared(spec)) {
    context.warn(spec.place,
                 fmt::format("this rule is hidden by the one at {}, which matches first; move it "
                             "above that one",
                             escape(earlier)));
  }
}

}  // namespace aca::rules
