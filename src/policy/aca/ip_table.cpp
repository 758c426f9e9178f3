#include "policy/aca/ip_table.h"

#include <algorithm>

namespace aca::rules {

void IpTable::add(const IpSpec& spec, std::size_t rule) {
  for (const AddressBlock& block : spec.blocks) {
    entries_[block].push_back({spec.ports, rule});
    lengths_.insert(block.bits);
  }
}

std::optional<std::size_t> IpTable::find(const AddressBlock& block, const PortRange& ports) const {
  const Address address{.family = block.family, .ip = block.ip};
  std::optional<std::size_t> first;
  for (const std::uint8_t bits : lengths_) {
    const auto found = entries_.find(AddressBlock::around(address, bits));
    if (bits > block.bits || found == entries_.end()) {
      continue;
    }
    const auto entry = std::ranges::find_if(
        found->second, [&](const Entry& candidate) { return candidate.ports.covers(ports); });
    if (entry != found->second.end()) {
      first = std::min(first.value_or(entry->rule), entry->rule);
    }
  }
  return first;
}

}  // namespace aca::rules
