#pragma once

#include <linux/capability.h>

#include <array>
#include <bit>
#include <vector>

#include "aca/base/credentials.h"

namespace aca {

constexpr CapabilityMask capability_bit(int number) {
  return CapabilityMask{1} << number;
}

inline std::vector<int> capabilities_in(CapabilityMask mask) {
  std::vector<int> numbers;
  for (; mask != 0; mask &= mask - 1) {
    numbers.push_back(std::countr_zero(mask));
  }
  return numbers;
}

// The arguments of capset.
struct CapabilitySets {
  explicit CapabilitySets(const Capabilities& sets) : halves{half(sets, 0), half(sets, 32)} {}

  static __user_cap_data_struct half(const Capabilities& sets, int shift) {
    return {static_cast<__u32>(sets.effective >> shift),
            static_cast<__u32>(sets.permitted >> shift),
            static_cast<__u32>(sets.inheritable >> shift)};
  }

  __user_cap_header_struct header{.version = _LINUX_CAPABILITY_VERSION_3};
  std::array<__user_cap_data_struct, 2> halves;
};

}  // namespace aca
