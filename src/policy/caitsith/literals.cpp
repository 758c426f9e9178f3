#include "policy/caitsith/literals.h"

#include <arpa/inet.h>

#include <algorithm>
#include <charconv>
#include <span>
#include <utility>
#include <vector>

#include <fmt/core.h>

#include "aca/policy/address_text.h"
#include "policy/words.h"

namespace aca::caitsith {
namespace {

bool stands_for_itself(unsigned char byte) {
  return byte > ' ' && byte < 127 && byte != '\\';
}

bool is_octal_digit(char digit) {
  return digit >= '0' && digit <= '7';
}

int base_of(std::string_view number) {
  if (number.starts_with("0x") || number.starts_with("0X")) {
    return 16;
  }
  return number.size() > 1 && number[0] == '0' && is_octal_digit(number[1]) ? 8 : 10;
}

std::string in_base_of(std::string_view written, std::uint64_t number) {
  switch (base_of(written)) {
    case 16:
      return fmt::format("0x{:X}", number);
    case 8:
      return fmt::format("0{:o}", number);
    default:
      return std::to_string(number);
  }
}

// A single value is both ends.
std::pair<std::string_view, std::string_view> ends_of(std::string_view range) {
  const std::size_t dash = range.find('-');
  return {range.substr(0, dash), range.substr(dash + 1)};
}

[[noreturn]] void refuse_backward_range(std::string_view word) {
  throw Error(fmt::format("the range {} ends before it starts", in_quotes(word)));
}

mode_t parse_named_bits(std::span<const NamedBits> known, std::string_view kind,
                        std::string_view word) {
  std::vector<std::string_view> names;
  for (const auto& [name, bits] : known) {
    if (name == word) {
      return bits;
    }
    names.push_back(name);
  }
  throw Error(unknown_word(kind, word, names));
}

}  // namespace

std::string encode(std::string_view bytes) {
  std::string word;
  for (const char byte : bytes) {
    if (const auto code = static_cast<unsigned char>(byte); stands_for_itself(code)) {
      word += byte;
    } else {
      word += fmt::format("\\{:03o}", code);
    }
  }
  return word;
}

char take_byte(std::string_view& word) {
  if (const char byte = word.front(); byte != '\\') {
    word.remove_prefix(1);
    return byte;
  }
  const std::string_view digits = word.substr(1, 3);
  if (digits.size() < 3 || !std::ranges::all_of(digits, is_octal_digit) || digits[0] > '3') {
    throw Error(fmt::format(
        "a backslash cannot be followed by {} here; a byte is written \\000 to \\377, and the "
        "backslash itself \\134",
        digits.empty() ? "nothing" : in_quotes(digits)));
  }
  const int code = (digits[0] - '0') * 64 + (digits[1] - '0') * 8 + (digits[2] - '0');
  if (stands_for_itself(static_cast<unsigned char>(code))) {
    throw Error(fmt::format("needless escape \\{}; write {}", digits, static_cast<char>(code)));
  }
  word.remove_prefix(4);
  return static_cast<char>(code);
}

std::string decode(std::string_view word) {
  std::string bytes;
  while (!word.empty()) {
    bytes += take_byte(word);
  }
  return bytes;
}

std::optional<std::string_view> unquoted(std::string_view word) {
  if (word.size() < 2 || !word.starts_with('"') || !word.ends_with('"')) {
    return std::nullopt;
  }
  return word.substr(1, word.size() - 2);
}

std::uint64_t parse_number(std::string_view word) {
  const int base = base_of(word);
  const std::string_view digits = word.substr(base == 16 ? 2 : 0);
  std::uint64_t number = 0;
  const auto [stop, error] = std::from_chars(digits.begin(), digits.end(), number, base);
  if (error == std::errc::result_out_of_range) {
    throw Error(fmt::format("the number {} does not fit in 64 bits", in_quotes(word)));
  }
  if (error != std::errc() || stop != digits.end()) {
    throw Error(fmt::format("expected a number such as 10, 012 or 0xA, not {}", in_quotes(word)));
  }
  return number;
}

NumberRange NumberRange::parse(std::string_view word) {
  const auto [first, last] = ends_of(word);
  NumberRange range{parse_number(first.empty() ? word : first), parse_number(last)};
  if (range.low > range.high) {
    refuse_backward_range(word);
  }
  range.text = in_base_of(first, range.low);
  if (range.low != range.high) {
    range.text += '-' + in_base_of(last, range.high);
  }
  return range;
}

Address parse_ip(std::string_view word) {
  const std::optional<Address> address = parse_ip_address(word);
  if (!address) {
    throw Error(fmt::format(
        "expected an IP address in numbers, not {}; a network is written 10.0.0.0-10.255.255.255",
        in_quotes(word)));
  }
  return *address;
}

std::string ip_text(const Address& address) {
  std::array<char, INET6_ADDRSTRLEN> text{};
  const int family = address.family == Address::Family::Ipv4 ? AF_INET : AF_INET6;
  return ::inet_ntop(family, address.ip.data(), text.data(), text.size());
}

IpRange IpRange::parse(std::string_view word) {
  const auto [first, last] = ends_of(word);
  const Address low = parse_ip(first);
  const Address high = parse_ip(last);
  if (low.family != high.family) {
    throw Error(fmt::format("the range {} mixes IPv4 and IPv6", in_quotes(word)));
  }
  if (low.ip > high.ip) {
    refuse_backward_range(word);
  }
  return {low.family, low.ip, high.ip,
          low.ip == high.ip ? ip_text(low) : ip_text(low) + '-' + ip_text(high)};
}

bool IpRange::contains(const Address& address) const {
  std::array<std::uint8_t, 16> ip = address.ip;
  if (family == Address::Family::Ipv4) {
    std::fill(ip.begin() + 4, ip.end(), 0);
  }
  return address.family == family && low <= ip && ip <= high;
}

mode_t parse_file_type(std::string_view word) {
  return parse_named_bits(kFileTypes, "file type", word);
}

mode_t parse_permission_bit(std::string_view word) {
  return parse_named_bits(kPermissionBits, "permission", word);
}

}  // namespace aca::caitsith
