#include "aca/policy/address_text.h"

#include <arpa/inet.h>
#include <netdb.h>

#include <algorithm>
#include <cstring>
#include <memory>

#include <fmt/core.h>

#include "policy/words.h"

namespace aca {
namespace {

std::string ip_text(int family, const Address& address) {
  std::array<char, INET6_ADDRSTRLEN> text{};
  return ::inet_ntop(family, address.ip.data(), text.data(), text.size());
}

Address address_of(const addrinfo& info) {
  Address address;
  if (info.ai_family == AF_INET) {
    address.family = Address::Family::Ipv4;
    std::memcpy(address.ip.data(), &reinterpret_cast<const sockaddr_in*>(info.ai_addr)->sin_addr,
                4);
  } else {
    address.family = Address::Family::Ipv6;
    std::memcpy(address.ip.data(), &reinterpret_cast<const sockaddr_in6*>(info.ai_addr)->sin6_addr,
                16);
  }
  return address;
}

}  // namespace

std::string describe_address(const Address& address) {
  switch (address.family) {
    case Address::Family::Ipv4:
      return fmt::format("{}:{}", ip_text(AF_INET, address), address.port);
    case Address::Family::Ipv6:
      return fmt::format("[{}]:{}", ip_text(AF_INET6, address), address.port);
    case Address::Family::UnixPath:
      return "unix:" + address.name;
    case Address::Family::UnixAbstract:
      return "unix:@" + address.name;
    case Address::Family::UnixUnnamed:
      return "unix:";
    default:
      return address.name;
  }
}

std::optional<Address> parse_ip_address(std::string_view text) {
  const bool is_ipv6 = text.find(':') != std::string_view::npos;
  Address address{.family = is_ipv6 ? Address::Family::Ipv6 : Address::Family::Ipv4};
  if (::inet_pton(is_ipv6 ? AF_INET6 : AF_INET, std::string(text).c_str(), address.ip.data()) !=
      1) {
    return std::nullopt;
  }
  return address;
}

std::vector<Address> resolve_host(const std::string& host) {
  const addrinfo hints{.ai_socktype = SOCK_STREAM};
  addrinfo* first = nullptr;
  if (const int error = ::getaddrinfo(host.c_str(), nullptr, &hints, &first); error != 0) {
    throw Error(
        fmt::format("cannot resolve the host {}: {}", in_quotes(host), ::gai_strerror(error)));
  }
  const std::unique_ptr<addrinfo, void (*)(addrinfo*)> owner(first, ::freeaddrinfo);
  std::vector<Address> addresses;
  for (const addrinfo* info = first; info != nullptr; info = info->ai_next) {
    addresses.push_back(unmapped(address_of(*info)));
  }
  return addresses;
}

Address unmapped(Address address) {
  constexpr std::array<std::uint8_t, 12> kMappedPrefix{0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xff, 0xff};
  if (address.family == Address::Family::Ipv6 &&
      std::equal(kMappedPrefix.begin(), kMappedPrefix.end(), address.ip.begin())) {
    address.family = Address::Family::Ipv4;
    address.ip = {address.ip[12], address.ip[13], address.ip[14], address.ip[15]};
  }
  return address;
}

}  // namespace aca
