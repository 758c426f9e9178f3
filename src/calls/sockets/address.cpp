#include "address.h"

#include <netinet/in.h>
#include <sys/un.h>

#include <algorithm>
#include <cstring>

#include <fmt/core.h>

#include "aca/trace/memory.h"
#include "kind.h"

namespace aca::sockets {
namespace {

constexpr std::size_t kNameOffset = offsetof(sockaddr_un, sun_path);

constexpr auto kFamilyNames = std::to_array<std::pair<int, std::string_view>>({
    {AF_ALG, "alg"},
    {AF_BLUETOOTH, "bluetooth"},
    {AF_CAN, "can"},
    {AF_KEY, "key"},
    {AF_PACKET, "packet"},
    {AF_RDS, "rds"},
    {AF_TIPC, "tipc"},
    {AF_VSOCK, "vsock"},
    {AF_XDP, "xdp"},
});

// What is missing counts as zeros.
template <typename Structure>
Structure padded_to(std::string_view bytes) {
  Structure structure{};
  bytes.copy(reinterpret_cast<char*>(&structure), sizeof structure);
  return structure;
}

Address ip_address(Address::Family family, const auto& ip, in_port_t port) {
  Address address{.family = family, .port = ntohs(port)};
  std::memcpy(address.ip.data(), &ip, sizeof ip);
  return address;
}

Address unix_address(std::string_view name) {
  if (name.empty()) {
    return {.family = Address::Family::UnixUnnamed};
  }
  if (name.front() == '\0') {
    return {.family = Address::Family::UnixAbstract, .name = std::string(name.substr(1))};
  }
  return {.family = Address::Family::UnixPath,
          .name = std::string(name.substr(0, name.find('\0')))};
}

bool has_wrong_length(std::string_view bytes) {
  switch (family_of(bytes)) {
    case AF_INET:
      return bytes.size() < sizeof(sockaddr_in);
    case AF_INET6:
      return bytes.size() < offsetof(sockaddr_in6, sin6_scope_id);
    case AF_UNIX:
      return bytes.size() <= kNameOffset || bytes.size() > sizeof(sockaddr_un);
    default:
      return false;
  }
}

// The kernel forgets how a peer's file was spelt, so its absolute path does as well, if that fits.
std::string spell_way(Decoder& decoder, std::string bytes, const Location& location) {
  if ((location.followed_links || !location.rivals.empty()) && !location.needs_given_path) {
    const auto absolute = decoder.around.resolver.absolute_path(decoder.caller, location);
    if (absolute && kNameOffset + absolute->size() <= sizeof(sockaddr_un)) {
      return bytes.substr(0, kNameOffset) + *absolute;
    }
  }
  decoder.plan.rivals.insert(decoder.plan.rivals.end(), location.rivals.begin(),
                             location.rivals.end());
  return bytes;
}

std::string ask_to_reach_file(Decoder& decoder, Operation operation, Address address,
                              std::string bytes) {
  Location location = decoder.look_up({.path = address.name});
  const std::optional<FileInfo>& info = location.object.info;
  if (location.error != 0 || !info) {
    decoder.fail(location.error != 0 ? location.error : ENOENT);
  } else if (location.wants_directory && !info->is_directory()) {
    decoder.fail(ENOTDIR);
  } else {
    bytes = spell_way(decoder, std::move(bytes), location);
  }
  // Having the file open gives no right to what listens behind it.
  location.object.held_for_reading = location.object.held_for_writing = false;
  const Object* file = decoder.keep(std::move(location.object));
  ask_about(decoder, operation, std::move(address), file);
  decoder.ask({.operation = Operation::ReachSocket, .object = file});
  return bytes;
}

}  // namespace

int family_of(std::string_view bytes) {
  return bytes.size() < sizeof(sa_family_t) ? AF_UNSPEC : padded_to<sa_family_t>(bytes);
}

std::string with_family(std::string bytes, int family) {
  return bytes.replace(0, sizeof(sa_family_t), bytes_of(static_cast<sa_family_t>(family)));
}

Address other_family(int family) {
  const auto* known =
      std::ranges::find(kFamilyNames, family, [](auto entry) { return entry.first; });
  return {.name = known != kFamilyNames.end() ? fmt::format("family:{}", known->second)
                                              : fmt::format("family:{}", family)};
}

Address parse_address(std::string_view bytes) {
  switch (family_of(bytes)) {
    case AF_INET: {
      const auto given = padded_to<sockaddr_in>(bytes);
      return ip_address(Address::Family::Ipv4, given.sin_addr, given.sin_port);
    }
    case AF_INET6: {
      const auto given = padded_to<sockaddr_in6>(bytes);
      return ip_address(Address::Family::Ipv6, given.sin6_addr, given.sin6_port);
    }
    case AF_UNIX:
      return unix_address(bytes.substr(kNameOffset));
    default:
      return other_family(family_of(bytes));
  }
}

void ask_about(Decoder& decoder, Operation operation, Address address, const Object* file) {
  if (decoder.around.needs.interest.tracks_marks) {
    decoder.plan.claims.rely_on("(a clean run)");  // The call that ends it changes everything.
  }
  ask_by_kind(decoder, {.operation = operation,
                        .object = file,
                        .address = decoder.keep_address(std::move(address))});
}

std::string ask_to_reach(Decoder& decoder, Operation operation, std::string bytes) {
  if (family_of(bytes) == AF_NETLINK) {
    return bytes;
  }
  if (has_wrong_length(bytes)) {
    decoder.doom(EINVAL);
  }
  Address address = parse_address(bytes);
  if (address.family == Address::Family::UnixPath) {
    return ask_to_reach_file(decoder, operation, std::move(address), std::move(bytes));
  }
  ask_about(decoder, operation, std::move(address));
  return bytes;
}

std::optional<std::string> read_address(Decoder& decoder, std::size_t argument) {
  const auto length = static_cast<std::size_t>(decoder.call.integer(argument + 1));
  if (length < sizeof(sa_family_t) || length > kLongestAddress) {
    return std::nullopt;
  }
  auto bytes = read_bytes(decoder.task(), decoder.call.pointer(argument), length);
  if (!bytes) {
    decoder.fail(EFAULT);
    return std::nullopt;
  }
  return std::move(*bytes);
}

void pin_address(Decoder& decoder, std::size_t argument, std::string bytes) {
  decoder.plan.pinned.call.arguments.at(argument + 1) = bytes.size();
  decoder.pin(argument, std::move(bytes));
}

}  // namespace aca::sockets
