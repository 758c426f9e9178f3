#include "aca/policy/capability_text.h"

#include <sys/capability.h>

#include <array>
#include <memory>
#include <utility>
#include <vector>

#include <fmt/core.h>

#include "aca/base/error.h"
#include "policy/words.h"

namespace aca {
namespace {

constexpr cap_value_t kCapabilityBits = 64;
constexpr std::array<std::pair<cap_flag_t, CapabilityMask Capabilities::*>, 3> kCapabilitySets{{
    {CAP_EFFECTIVE, &Capabilities::effective},
    {CAP_PERMITTED, &Capabilities::permitted},
    {CAP_INHERITABLE, &Capabilities::inheritable},
}};

using CapabilityState = std::unique_ptr<std::remove_pointer_t<cap_t>, int (*)(void*)>;

std::string take_libcap_text(char* text) {
  const std::unique_ptr<char, int (*)(void*)> owner(text, ::cap_free);
  if (!owner) {
    throw_errno("cannot describe capabilities");
  }
  return text;
}

// libcap takes a space to start a new clause, even after a comma.
std::string without_spaces_in_lists(std::string_view text) {
  std::string joined;
  for (const char byte : text) {
    if (byte != ' ' || !joined.ends_with(',')) {
      joined += byte;
    }
  }
  return joined;
}

[[noreturn]] void fail_capability_name(const std::string& name) {
  std::vector<std::string> names;
  for (cap_value_t number = 0; number <= CAP_LAST_CAP; ++number) {
    names.push_back(take_libcap_text(::cap_to_name(number)));
  }
  const std::vector<std::string_view> choices(names.begin(), names.end());
  const auto nearest = nearest_word(name.starts_with("cap_") ? name : "cap_" + name, choices);
  throw Error(fmt::format("unknown capability {}; {}", in_quotes(name),
                          nearest ? fmt::format("did you mean {}?", in_quotes(*nearest))
                                  : "capabilities(7) lists them"));
}

// libcap says only that the text is wrong.
[[noreturn]] void fail_capability_text(std::string_view text) {
  for (std::string_view rest = text; !rest.empty();) {
    const std::string_view item = rest.substr(0, rest.find_first_of(", \t\n"));
    const std::string name = lowercase(item.substr(0, item.find_first_of("=+-")));
    cap_value_t number = 0;
    if (!name.empty() && name != "all" && ::cap_from_name(name.c_str(), &number) != 0) {
      fail_capability_name(name);
    }
    rest.remove_prefix(std::min(item.size() + 1, rest.size()));
  }
  throw Error(
      fmt::format("{} is not capability text; expected names and then the sets e, i and p, as in "
                  "'cap_chown,cap_kill=ep', or '=' for none",
                  in_quotes(text)));
}

}  // namespace

Capabilities parse_capabilities(std::string_view text) {
  const std::string clauses = lowercase(without_spaces_in_lists(trim_spaces(text)));
  const CapabilityState state(::cap_from_text(clauses.c_str()), ::cap_free);
  if (!state || clauses.empty()) {
    fail_capability_text(text);
  }
  Capabilities capabilities;
  for (const auto& [flag, mask] : kCapabilitySets) {
    for (cap_value_t number = 0; number < kCapabilityBits; ++number) {
      cap_flag_value_t value = CAP_CLEAR;
      if (::cap_get_flag(state.get(), number, flag, &value) == 0 && value == CAP_SET) {
        capabilities.*mask |= CapabilityMask{1} << number;
      }
    }
  }
  return capabilities;
}

std::string name_of_capability(std::uint64_t number) {
  return number < kCapabilityBits
             ? take_libcap_text(::cap_to_name(static_cast<cap_value_t>(number)))
             : std::to_string(number);
}

std::string describe_capabilities(const Capabilities& capabilities) {
  const CapabilityState state(::cap_init(), ::cap_free);
  for (const auto& [flag, mask] : kCapabilitySets) {
    for (cap_value_t number = 0; number < kCapabilityBits; ++number) {
      if ((capabilities.*mask >> number & 1U) != 0) {
        ::cap_set_flag(state.get(), flag, 1, &number, CAP_SET);
      }
    }
  }
  return take_libcap_text(::cap_to_text(state.get(), nullptr));
}

}  // namespace aca
