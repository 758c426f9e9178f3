#pragma once

#include <map>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "policy/learn/places.h"
#include "policy/learn/usage.h"

namespace aca::learn {

using NetWords = std::set<std::string>;

// The addresses that a run has used, as findings spell them, each with its permissions.
class NetUsage {
 public:
  void add(const std::string& address, std::string_view permission);

  const std::map<std::string, NetWords>& addresses() const { return addresses_; }
  // Some addresses were left out, as there were too many.
  bool has_overflowed() const { return has_overflowed_; }

 private:
  std::map<std::string, NetWords> addresses_;
  bool has_overflowed_ = false;
  bool lets_kernel_choose_ = false;
};

struct NetRule {
  std::string spec;  // As a policy writes it.
  NetWords allowed;
};

// The rule for one address.
std::string net_spec(const std::string& address, const Usage& files, const Places& places);

// In order, and with `unmatched` last.
std::vector<NetRule> generalise(const NetUsage& usage, const Usage& files, const Places& places);

}  // namespace aca::learn
