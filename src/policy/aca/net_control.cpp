#include <algorithm>
#include <utility>

#include "aca/policy/address_text.h"
#include "policy/aca/allowance.h"
#include "policy/aca/hidden_rules.h"
#include "policy/aca/ip_table.h"
#include "policy/aca/name_rules.h"
#include "policy/aca/path_rules.h"
#include "policy/words.h"

namespace aca::rules {
namespace {

enum NetPermission : Permission { Connect, Bind, Accept };
constexpr std::array<std::string_view, 3> kNetWords{"connect", "bind", "accept"};
constexpr Vocabulary kNetVocabulary{.words = kNetWords, .has_clean = true};

constexpr std::array<std::pair<Operation, NetPermission>, 5> kNetOperations{{
    {Operation::Connect, Connect},
    {Operation::Send, Connect},
    {Operation::Bind, Bind},
    {Operation::Listen, Bind},
    {Operation::Accept, Accept},
}};

constexpr std::string_view kUnixPrefix = "unix:";
// Where Linux by default picks the port for a bind that names none.
constexpr PortRange kEphemeralPorts{32768, 60999};

// The address that the kernel will really use.
Address effective_address(const Request& request, Permission permission) {
  Address address = unmapped(request.listener != nullptr ? *request.listener : *request.address);
  const bool is_ipv4 = address.family == Address::Family::Ipv4;
  const bool is_unspecified =
      std::all_of(address.ip.begin(), address.ip.begin() + (is_ipv4 ? 4 : 16),
                  [](std::uint8_t byte) { return byte == 0; });
  if (permission == Connect && is_unspecified) {
    address.ip[0] = is_ipv4 ? 127 : 0;
    address.ip[is_ipv4 ? 3 : 15] = 1;
  }
  if (address.family == Address::Family::UnixPath && request.object != nullptr) {
    address.name = request.object->path;
  }
  return address;
}

class NetControl final : public AmendableLayer {
 public:
  explicit NetControl(const ControlSource& source) {
    std::vector<Value> path_specs;
    std::vector<Grants> path_grants;
    for (const Rule* rule : source.rules) {
      Grants grants = parse_grants(*rule, kNetVocabulary);
      summary_.add(grants);
      const std::string_view spec = trim_spaces(rule->spec.pattern);
      if (lowercase(spec.substr(0, kUnixPrefix.size())) != kUnixPrefix) {
        add_ip_rule(rule->spec, std::move(grants), source.context);
        continue;
      }
      const std::string_view name = spec.substr(kUnixPrefix.size());
      if (name.starts_with('@') || name == "*") {
        abstract_.add(name == "*" ? name : name.substr(1), rule->spec, grants, source.context);
      }
      if (!name.starts_with('@')) {
        path_specs.push_back({.pattern = std::string(name), .place = rule->spec.place});
        path_grants.push_back(std::move(grants));
      }
    }
    paths_.emplace(path_specs, std::move(path_grants), parse_unmatched(source, kNetVocabulary),
                   source.context);
    summary_.add(paths_->unmatched());
  }

  Interest interest() const override {
    Interest interest{.tracks_marks = summary_.needs_clean_run};
    for (const auto& [operation, permission] : kNetOperations) {
      if ((summary_.always & mask_of(permission)) == 0) {
        interest.refusable.add(operation);
      }
      if ((summary_.logged & mask_of(permission)) != 0) {
        interest.recorded.add(operation);
      }
    }
    return interest;
  }

  void judge(const Request& request, std::size_t index, Verdict& verdict) const override {
    for (const auto& [operation, permission] : kNetOperations) {
      if (operation != request.operation) {
        continue;
      }
      const Address address = effective_address(request, permission);
      Ruling ruling = rule_on(address, request, permission).as_things_stand(request.subject);
      if (operation == Operation::Listen && is_bound_by_leave(address, ruling, request.subject)) {
        return;
      }
      const std::string name = describe_address(address);
      ruling.name = name;
      verdict.findings.push_back(ruling.finding(index, kNetVocabulary, permission));
    }
  }

  std::optional<Allowance> allowance(std::string_view permission,
                                     const std::string& target) const override {
    if (std::ranges::count(kNetWords, permission) == 0 || target.find(':') == std::string::npos) {
      return std::nullopt;
    }
    const Grants* grants = nullptr;
    if (target.starts_with("unix:/")) {
      grants = &paths_->deciding(target.substr(kUnixPrefix.size()), Connect, nullptr);
    } else if (target.starts_with(kUnixPrefix)) {
      grants = abstract_.find(target.substr(std::min(kUnixPrefix.size() + 1, target.size())));
    } else {
      const IpSpec spec = parse_ip_spec(target, false);
      const auto rule = ips_.find(spec.blocks.front(), spec.ports);
      grants = rule ? &ip_grants_[*rule] : nullptr;
    }
    const Grants& unmatched = paths_->unmatched();
    return allowance_of("net", kNetVocabulary, grants != nullptr ? *grants : unmatched, unmatched);
  }

 private:
  void add_ip_rule(const Value& spec, Grants grants, const LoadContext& context) {
    const IpSpec parsed = spec.place.blame(
        [&] { return parse_ip_spec(trim_spaces(spec.text), context.options().look_up_hosts); });
    const auto earlier = [&](const AddressBlock& block) { return ips_.find(block, parsed.ports); };
    if (context.review() != nullptr && std::ranges::all_of(parsed.blocks, [&](const auto& block) {
          return earlier(block).has_value();
        })) {
      warn_hidden(spec, ip_grants_[*earlier(parsed.blocks.front())].rule, context);
    }
    ips_.add(parsed, ip_grants_.size());
    ip_grants_.push_back(std::move(grants));
  }

  Ruling rule_on(const Address& address, const Request& request, Permission permission) const {
    const Grants* grants = nullptr;
    switch (address.family) {
      case Address::Family::Ipv4:
      case Address::Family::Ipv6:
        grants = find_ip(address, permission);
        break;
      case Address::Family::UnixPath:
        if (request.object != nullptr) {
          return paths_->rule_on(*request.object, permission, request.subject);
        }
        break;
      case Address::Family::UnixAbstract:
      case Address::Family::UnixUnnamed:
        grants = abstract_.find(address.name);
        break;
      case Address::Family::Other:
        break;
    }
    grants = grants != nullptr ? grants : &paths_->unmatched();
    return {grants, grants->allows(permission)};
  }

  const Grants* find_ip(const Address& address, Permission permission) const {
    const auto block =
        AddressBlock::around(address, address.family == Address::Family::Ipv4 ? 32 : 128);
    std::optional<std::size_t> rule = ips_.find(block, {address.port, address.port});
    if (permission == Bind && address.port == 0) {
      if (const auto ephemeral = ips_.find(block, kEphemeralPorts)) {
        rule = std::min(rule.value_or(*ephemeral), *ephemeral);
      }
    }
    return rule ? &ip_grants_[*rule] : nullptr;
  }

  // A socket with a port has had its bind judged, perhaps as a bind to port 0. That the port is
  // there proves nothing by itself: a failed connect leaves one too.
  bool is_bound_by_leave(Address address, const Ruling& ruling, const Subject* subject) const {
    if (address.family != Address::Family::Ipv4 && address.family != Address::Family::Ipv6) {
      return address.family != Address::Family::Other;  // A Unix socket cannot listen unbound.
    }
    const bool has_port = std::exchange(address.port, 0) != 0;
    return has_port &&
           (ruling.allowed || rule_on(address, {}, Bind).as_things_stand(subject).allowed);
  }

  IpTable ips_;
  std::vector<Grants> ip_grants_;
  NameRules abstract_;
  std::optional<PathRules> paths_;  // Holds the `unmatched` rule for all three.
  GrantsSummary summary_;
};

}  // namespace

std::unique_ptr<Layer> make_net_control(const ControlSource& source) {
  return std::make_unique<NetControl>(source);
}

}  // namespace aca::rules
