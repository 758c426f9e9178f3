#include "policy/learn/net_rules.h"

#include <cstdint>
#include <optional>

#include <fmt/core.h>

#include "policy/learn/file_rules.h"
#include "policy/learn/names.h"
#include "policy/words.h"

namespace aca::learn {
namespace {

constexpr std::size_t kMostAddresses = 4096;
constexpr std::size_t kMostPortsListed = 8;
constexpr std::string_view kUnix = "unix:";
constexpr std::string_view kUnmatchedSpec = "\"unmatched\"";
// Where Linux picks ports by default. In a rule this range also stands for port 0.
constexpr std::uint16_t kFirstChosenPort = 32768;
constexpr std::uint16_t kLastChosenPort = 60999;

struct Endpoint {
  std::string host;
  std::uint16_t port;

  bool may_be_chosen() const { return port >= kFirstChosenPort && port <= kLastChosenPort; }
};

std::optional<Endpoint> endpoint_of(const std::string& address) {
  const std::size_t colon = address.rfind(':');
  const auto port = colon == std::string::npos || address.starts_with(kUnix)
                        ? std::nullopt
                        : parse_decimal<std::uint16_t>(address.substr(colon + 1));
  return port ? std::optional(Endpoint{address.substr(0, colon), *port}) : std::nullopt;
}

// Port 0 stands for those that the kernel chooses.
void add_host(std::vector<NetRule>& list, const std::string& host,
              std::map<std::uint16_t, NetWords> ports) {
  const NetWords on_chosen = ports[0];
  ports.erase(0);
  if (ports.size() > kMostPortsListed) {
    NetRule range{fmt::format("\"{}:{}-{}\"", host, ports.begin()->first, ports.rbegin()->first)};
    for (const auto& [port, words] : ports) {
      range.allowed.insert(words.begin(), words.end());
    }
    if (ports.rbegin()->first >= kFirstChosenPort) {
      range.allowed.insert(on_chosen.begin(), on_chosen.end());
    }
    list.push_back(std::move(range));
    ports.clear();
  }
  for (auto& [port, words] : ports) {
    if (Endpoint{host, port}.may_be_chosen()) {
      words.insert(on_chosen.begin(), on_chosen.end());
    }
    list.push_back({fmt::format("\"{}:{}\"", host, port), words});
  }
  if (!on_chosen.empty()) {
    list.push_back(
        {fmt::format("\"{}:{}-{}\"", host, kFirstChosenPort, kLastChosenPort), on_chosen});
  }
}

}  // namespace

void NetUsage::add(const std::string& address, std::string_view permission) {
  std::string key = address;
  if (const auto endpoint = endpoint_of(address)) {
    lets_kernel_choose_ |= endpoint->port == 0 && permission == "bind";
    // Only on this machine can the run have reached a server of its own.
    const bool is_local = endpoint->host.starts_with("127.") || endpoint->host == "[::1]";
    const bool is_own = lets_kernel_choose_ && (is_local || permission == "bind");
    if (endpoint->may_be_chosen() && (is_own || permission == "accept")) {
      key = endpoint->host + ":0";
    }
  }
  if (addresses_.size() < kMostAddresses || addresses_.contains(key)) {
    addresses_[key].emplace(permission);
  } else {
    has_overflowed_ = true;
  }
}

std::string net_spec(const std::string& address, const Usage& files, const Places& places) {
  if (!address.starts_with(kUnix)) {
    return endpoint_of(address) ? '"' + address + '"' : std::string(kUnmatchedSpec);
  }
  const std::string_view name = std::string_view(address).substr(kUnix.size());
  if (name.starts_with('/')) {
    return places.spec(pattern_of(name, files, places), kUnix);
  }
  const std::string pattern =
      made_up_pattern(name.substr(name.empty() ? 0 : 1), {.is_short_lived = true});
  return fmt::format("\"{}@{}\"", kUnix, pattern);
}

std::vector<NetRule> generalise(const NetUsage& usage, const Usage& files, const Places& places) {
  std::map<std::string, std::map<std::uint16_t, NetWords>> hosts;
  std::map<std::string, NetWords> others;
  for (const auto& [address, words] : usage.addresses()) {
    if (const auto endpoint = endpoint_of(address)) {
      hosts[endpoint->host][endpoint->port] = words;
    } else {
      others[net_spec(address, files, places)].insert(words.begin(), words.end());
    }
  }
  const NetRule unmatched{std::string(kUnmatchedSpec), others[std::string(kUnmatchedSpec)]};
  others.erase(unmatched.spec);

  std::vector<NetRule> list;
  for (const auto& [host, ports] : hosts) {
    add_host(list, host, ports);
  }
  for (const auto& [spec, words] : others) {
    list.push_back({spec, words});
  }
  if (!unmatched.allowed.empty()) {  // That is for other families alone.
    list.insert(list.end(), {{"\"*\""}, {"\"unix:*\""}});
  }
  list.push_back(unmatched);
  return list;
}

}  // namespace aca::learn
