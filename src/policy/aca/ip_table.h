#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <set>
#include <vector>

#include "policy/aca/net_spec.h"

namespace aca::rules {

// Finds the first of many address rules with one look-up for each prefix length in use.
class IpTable {
 public:
  // In the order of the rules.
  void add(const IpSpec& spec, std::size_t rule);

  // The first rule that covers the whole of both.
  std::optional<std::size_t> find(const AddressBlock& block, const PortRange& ports) const;

 private:
  struct Entry {
    PortRange ports;
    std::size_t rule;
  };

  std::map<AddressBlock, std::vector<Entry>> entries_;
  std::set<std::uint8_t> lengths_;
};

}  // namespace aca::rules
