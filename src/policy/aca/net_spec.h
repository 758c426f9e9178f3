#pragma once

#include <array>
#include <compare>
#include <cstdint>
#include <string_view>
#include <vector>

#include "aca/policy/request.h"

namespace aca::rules {

// The addresses of one family that start with the same bits.
struct AddressBlock {
  Address::Family family;
  std::uint8_t bits;
  std::array<std::uint8_t, 16> ip;  // Zero after `bits`.

  static AddressBlock around(const Address& address, std::uint8_t bits);

  auto operator<=>(const AddressBlock&) const = default;
};

struct PortRange {
  std::uint16_t low = 0;
  std::uint16_t high = UINT16_MAX;

  bool covers(const PortRange& other) const { return low <= other.low && other.high <= high; }
};

struct IpSpec {
  std::vector<AddressBlock> blocks;
  PortRange ports;
};

// An address, a CIDR block, `*` or a host name, and maybe ports. Throws an Error with no place.
IpSpec parse_ip_spec(std::string_view spec, bool look_up_hosts);

}  // namespace aca::rules
