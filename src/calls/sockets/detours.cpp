// Ways to a peer whose address no call names. They are shut where rules restrict the network.

#include "detours.h"

#include <netinet/in.h>
#include <netinet/ip.h>

#include <algorithm>
#include <cstring>

#include "aca/trace/memory.h"
#include "address.h"
#include "calls/families.h"

namespace aca::sockets {
namespace {

constexpr std::uint32_t kTypeMask = 0xf;
constexpr int kMultipathTcp = 262;

constexpr std::array<int, 4> kFreeFamilies{AF_UNIX, AF_NETLINK, AF_INET, AF_INET6};
// They carry whole packets, or tunnel through IP.
constexpr std::array<int, 4> kPacketFamilies{AF_PACKET, AF_XDP, AF_RXRPC, AF_PPPOX};

// Each reaches only the address that a call names. SCTP, for one, also goes where its peer says.
constexpr auto kPlainProtocols = std::to_array<std::pair<int, int>>({
    {SOCK_STREAM, 0},
    {SOCK_STREAM, IPPROTO_TCP},
    {SOCK_STREAM, kMultipathTcp},
    {SOCK_DGRAM, 0},
    {SOCK_DGRAM, IPPROTO_UDP},
    {SOCK_DGRAM, IPPROTO_UDPLITE},
    {SOCK_DGRAM, IPPROTO_ICMP},
    {SOCK_DGRAM, IPPROTO_ICMPV6},
    {SOCK_RAW, IPPROTO_ICMP},
    {SOCK_RAW, IPPROTO_ICMPV6},
});

// By level and name. Raw IPv6 sockets take the last at a level of their own too.
constexpr auto kRoutingOptions = std::to_array<std::pair<int, int>>({
    {SOL_IP, IP_OPTIONS},
    {SOL_IP, IP_HDRINCL},
    {SOL_IPV6, IPV6_RTHDR},
    {SOL_IPV6, IPV6_2292PKTOPTIONS},
    {SOL_IPV6, IPV6_HDRINCL},
    {SOL_RAW, IPV6_HDRINCL},
});

bool restricts_network(const Needs& needs) {
  return needs.interest.refusable.intersects(
      {Operation::Connect, Operation::Send, Operation::Bind, Operation::Listen, Operation::Accept});
}

void shut_route(Decoder& decoder) {
  decoder.shut(EACCES, "it would send packets to an address that no rule has judged");
}

bool has_source_route(std::string_view options) {
  while (!options.empty() && options.front() != IPOPT_END) {
    const auto kind = static_cast<unsigned char>(options.front());
    if (kind == IPOPT_LSRR || kind == IPOPT_SSRR) {
      return true;
    }
    const std::size_t length =
        kind == IPOPT_NOOP || options.size() == 1 ? 1 : static_cast<unsigned char>(options[1]);
    options.remove_prefix(std::clamp<std::size_t>(length, 1, options.size()));
  }
  return false;
}

bool sets_route(const cmsghdr& header, std::string_view data) {
  if (header.cmsg_level == SOL_IP) {
    return header.cmsg_type == IP_RETOPTS && has_source_route(data);
  }
  return header.cmsg_level == SOL_IPV6 &&
         (header.cmsg_type == IPV6_RTHDR || header.cmsg_type == IPV6_2292RTHDR);
}

Trap trap_socket(const CallRow& /*row*/, const Needs& needs) {
  if (needs.wants(Operation::UseNetlink) || needs.wants(Operation::UsePacketSocket)) {
    return Trap::always();
  }
  if (!restricts_network(needs)) {
    return Trap::never();
  }
  const auto type_is_not = [](std::uint32_t type) {
    return WordTest{1, kTypeMask, WordTest::Relation::Unequal, type};
  };
  const WordTest not_unix = is_not(0, AF_UNIX);
  const WordTest not_netlink = is_not(0, AF_NETLINK);
  return {{{not_unix, not_netlink, is_not(0, AF_INET), is_not(0, AF_INET6)},
           {not_unix, not_netlink, type_is_not(SOCK_STREAM), type_is_not(SOCK_DGRAM)},
           {not_unix, not_netlink, is_not(2, 0), is_not(2, IPPROTO_TCP), is_not(2, IPPROTO_UDP)}}};
}

void decode_socket(Decoder& decoder) {
  const int family = decoder.call.integer(0);
  const std::pair kind{decoder.call.integer(1) & int{kTypeMask}, decoder.call.integer(2)};
  if (family == AF_NETLINK) {
    decoder.ask({.operation = Operation::UseNetlink});
  } else if (family == AF_PACKET || (family == AF_INET && kind.first == SOCK_PACKET)) {
    decoder.ask({.operation = Operation::UsePacketSocket});
  }
  if (!restricts_network(decoder.around.needs)) {
    return;
  }
  const bool is_ip = family == AF_INET || family == AF_INET6;
  if (is_ip ? std::ranges::count(kPlainProtocols, kind) == 0
            : std::ranges::count(kPacketFamilies, family) > 0) {
    decoder.shut(EACCES, "rules on the network cannot see where this kind of socket sends");
  } else if (std::ranges::count(kFreeFamilies, family) == 0) {
    // Some of these need no address, and some ignore the family that an address claims.
    ask_about(decoder, Operation::Connect, other_family(family));
  }
}

Trap trap_socket_option(const CallRow& /*row*/, const Needs& needs) {
  Trap trap;
  for (const auto& [level, name] : kRoutingOptions) {
    // An empty value clears the option.
    trap.clauses.push_back({is(1, level), is(2, name), is_not(4, 0)});
  }
  if (!restricts_network(needs)) {
    trap = Trap::never();
  }
  if (needs.wants(Operation::Receive)) {
    trap.clauses.push_back({is(1, SOL_SOCKET), is(2, SO_PEEK_OFF)});
  }
  return trap;
}

void decode_socket_option(Decoder& decoder) {
  const auto size = static_cast<std::size_t>(decoder.call.integer(4));
  if (decoder.call.integer(1) == SOL_SOCKET) {
    decoder.fail(EOPNOTSUPP);  // With an offset, a peek is not at the datagram that comes next.
  } else if (decoder.call.integer(1) != SOL_IP || decoder.call.integer(2) != IP_OPTIONS) {
    shut_route(decoder);
  } else if (size <= MAX_IPOPTLEN) {
    auto options = read_bytes(decoder.task(), decoder.call.pointer(3), size);
    if (!options) {
      decoder.fail(EFAULT);
    } else if (has_source_route(*options)) {
      shut_route(decoder);
    } else {
      decoder.pin(3, std::move(*options));
    }
  }
}

}  // namespace

void shut_detours(Decoder& decoder, std::string_view control) {
  while (restricts_network(decoder.around.needs) && control.size() >= sizeof(cmsghdr)) {
    cmsghdr header{};
    std::memcpy(&header, control.data(), sizeof header);
    if (header.cmsg_len < sizeof header || header.cmsg_len > control.size()) {
      return;  // The kernel gives up here too.
    }
    if (sets_route(header, control.substr(sizeof header, header.cmsg_len - sizeof header))) {
      shut_route(decoder);
    }
    control.remove_prefix(std::min(CMSG_ALIGN(header.cmsg_len), control.size()));
  }
}

}  // namespace aca::sockets

namespace aca {

const Family families::kSocket{sockets::trap_socket, sockets::decode_socket};
const Family families::kSocketOption{sockets::trap_socket_option, sockets::decode_socket_option};

}  // namespace aca
