#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "aca/policy/verdict.h"
#include "policy/aca/control.h"

namespace aca::rules {

// A permission is its index among the words of its control type.
using Permission = std::uint8_t;
using PermissionMask = std::uint16_t;
constexpr std::size_t kMostPermissions = 16;
// No permission, but a condition on all that its rule allows.
constexpr std::string_view kClean = "clean";

constexpr PermissionMask mask_of(auto... permissions) {
  return static_cast<PermissionMask>((0U | ... | (1U << permissions)));
}

struct Vocabulary {
  std::span<const std::string_view> words;
  PermissionMask outside_all = 0;  // What the word `all` leaves out.
  bool has_clean = false;
};

// What one rule says about each permission. As constructed, it is what holds when no rule matches.
struct Grants {
  PermissionMask allowed = 0;
  PermissionMask refused = 0;  // With a `!`, as against merely not allowed.
  std::array<std::uint8_t, kMostPermissions> log_levels{};
  std::string rule;  // "file:line"
  std::string tag;
  bool needs_clean_run = false;

  PermissionMask allowed_for_good() const { return needs_clean_run ? mask_of() : allowed; }
  bool allows(Permission permission) const { return (allowed & mask_of(permission)) != 0; }
  bool refuses(Permission permission) const { return (refused & mask_of(permission)) != 0; }
  PermissionMask logged() const;
};

// What a list of rules says between them.
struct GrantsSummary {
  PermissionMask sometimes = 0;
  PermissionMask always = UINT16_MAX;
  PermissionMask logged = 0;
  bool needs_clean_run = false;

  void add(const Grants& grants) {
    sometimes |= grants.allowed;
    always &= grants.allowed_for_good();
    needs_clean_run |= grants.needs_clean_run;
    logged |= grants.logged();
  }
};

// Reads permissions such as "all|!write:log=2|log=1".
Grants parse_grants(const Rule& rule, const Vocabulary& vocabulary);

// Reads permissions that are no more than "log=N".
int parse_log_level(const Value& permissions);
// The same for a part of them.
int parse_log_level(const Value& permissions, std::string_view part);

// The grants of a type's `unmatched` rule. Without one, it warns that nothing is allowed.
Grants parse_unmatched(const ControlSource& source, const Vocabulary& vocabulary);

// One rule's answer about one name.
struct Ruling {
  const Grants* grants;
  bool allowed;
  std::string_view name;
  std::string_view reason;

  // A denial instead, if it rests on a clean run and that is over.
  Ruling as_things_stand(const Subject* subject) const;
  Finding finding(std::size_t layer, const Vocabulary& vocabulary, Permission permission) const;
};

}  // namespace aca::rules
