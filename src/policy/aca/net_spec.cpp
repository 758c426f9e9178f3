#include "policy/aca/net_spec.h"

#include <algorithm>

#include <fmt/core.h>

#include "aca/policy/address_text.h"
#include "policy/words.h"

namespace aca::rules {
namespace {

constexpr std::size_t kNowhere = std::string_view::npos;

std::uint8_t bits_in(const Address& address) {
  return address.family == Address::Family::Ipv4 ? 32 : 128;
}

[[noreturn]] void fail_address(std::string_view spec) {
  throw Error(fmt::format(
      "{} is not an address; expected one like 10.0.0.1, 10.0.0.0/8, [::1], example.org or *, "
      "with or without :PORT, or unix:/PATH or unix:@NAME",
      in_quotes(spec)));
}

PortRange parse_ports(std::string_view text) {
  if (text == "*") {
    return {};
  }
  const std::size_t dash = text.find('-');
  const auto low = parse_decimal<std::uint16_t>(text.substr(0, dash));
  const auto high = dash == kNowhere ? low : parse_decimal<std::uint16_t>(text.substr(dash + 1));
  if (!low || !high || *high < *low) {
    throw Error(in_quotes(text) + " is not a port from 0 to 65535, or a range such as 1024-65535");
  }
  return {*low, *high};
}

// The resolver would read 1.2.3 or 0x7f.1 as numbers, in ways that few people expect.
bool is_host_name(std::string_view text) {
  if (text.ends_with('.')) {
    text.remove_suffix(1);
  }
  const std::string last_label = lowercase(text.substr(text.rfind('.') + 1));
  return last_label.find_first_not_of("0123456789") != kNowhere && !last_label.starts_with("0x") &&
         lowercase(text).find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789-_.") == kNowhere;
}

std::vector<AddressBlock> blocks_of_host(std::string_view host, bool look_up_hosts) {
  constexpr std::array<std::string_view, 1> kUnmatched{"unmatched"};
  if (nearest_word(host, kUnmatched)) {
    throw Error(unknown_word("host", host, kUnmatched));
  }
  if (!look_up_hosts) {
    throw Error(fmt::format("the host {} cannot be looked up here", in_quotes(host)));
  }
  std::vector<AddressBlock> blocks;
  for (const Address& address : resolve_host(std::string(host))) {
    blocks.push_back(AddressBlock::around(address, bits_in(address)));
  }
  return blocks;
}

AddressBlock numeric_block(const Address& address, std::optional<std::string_view> length) {
  const auto bits = length ? parse_decimal<std::uint8_t>(*length) : bits_in(address);
  if (!bits || *bits > bits_in(address)) {
    throw Error(fmt::format("{} is not a prefix length from 0 to {}", in_quotes(*length),
                            bits_in(address)));
  }
  const Address plain = unmapped(address);
  const int mapping_bits = bits_in(address) - bits_in(plain);
  return *bits < mapping_bits
             ? AddressBlock::around(address, *bits)
             : AddressBlock::around(plain, static_cast<std::uint8_t>(*bits - mapping_bits));
}

// The brackets of an IPv6 block may close before its length or after it.
std::vector<AddressBlock> parse_hosts(std::string_view hosts, bool look_up_hosts) {
  if (hosts == "*") {
    return {{Address::Family::Ipv4, 0, {}}, {Address::Family::Ipv6, 0, {}}};
  }
  if (is_host_name(hosts)) {
    return blocks_of_host(hosts, look_up_hosts);
  }
  std::string text(hosts);
  if (const std::size_t close = text.find(']');
      text.starts_with('[') && close != kNowhere &&
      (close + 1 == text.size() || text[close + 1] == '/')) {
    text.erase(close, 1).erase(0, 1);
  }
  const std::string_view block = text;
  const std::size_t slash = block.find('/');
  const auto address = parse_ip_address(block.substr(0, slash));
  if (!address) {
    fail_address(hosts);
  }
  return {numeric_block(*address,
                        slash == kNowhere ? std::nullopt : std::optional(block.substr(slash + 1)))};
}

}  // namespace

AddressBlock AddressBlock::around(const Address& address, std::uint8_t bits) {
  AddressBlock block{address.family, bits, {}};
  for (std::size_t byte = 0; byte * 8 < bits; ++byte) {
    const std::size_t kept = std::min<std::size_t>(bits - byte * 8, 8);
    block.ip[byte] = static_cast<std::uint8_t>(address.ip[byte] & 0xff00U >> kept);
  }
  return block;
}

IpSpec parse_ip_spec(std::string_view spec, bool look_up_hosts) {
  const bool bracketed = spec.starts_with('[');
  if (!bracketed && std::ranges::count(spec, ':') > 1) {
    throw Error(fmt::format("{} has several colons; an IPv6 address needs brackets, as in [::1]:80",
                            in_quotes(spec)));
  }
  const std::size_t colon = spec.find(':', bracketed ? spec.find(']') : 0);
  if (colon == 0 || spec.find("://") != kNowhere) {
    fail_address(spec);
  }
  const PortRange ports = colon == kNowhere ? PortRange() : parse_ports(spec.substr(colon + 1));
  return {parse_hosts(spec.substr(0, colon), look_up_hosts), ports};
}

}  // namespace aca::rules
