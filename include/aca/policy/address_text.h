#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "aca/policy/request.h"

namespace aca {

// "127.0.0.1:80", "[::1]:80", "unix:/run/socket" or "unix:@abstract", as in rules and findings.
std::string describe_address(const Address& address);

// An IPv4 or IPv6 address in numbers, with no brackets and no port.
std::optional<Address> parse_ip_address(std::string_view text);

// The addresses of a host, given by name or in numbers. Throws an Error if there are none.
std::vector<Address> resolve_host(const std::string& host);

// An IPv4-mapped address as plain IPv4; any other as it is.
Address unmapped(Address address);

}  // namespace aca
