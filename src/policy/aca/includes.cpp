#include "policy/aca/includes.h"

#include <algorithm>

#include "aca/base/bytes.h"
#include "aca/base/path.h"
#include "aca/policy/catalog.h"
#include "policy/words.h"

namespace aca::rules {
namespace {

std::string beside(const std::string& file, const std::string& target) {
  const bool as_is = target.starts_with('/') || file.find('/') == std::string::npos;
  return as_is ? target : join_path(parent_of(file), target);
}

bool is_open(const FileInfo& file, std::span<const PolicySource* const> open) {
  return std::ranges::any_of(open, [&](const PolicySource* source) {
    const auto info = stat_at(AT_FDCWD, source->path);
    return info && info->id == file.id;
  });
}

[[noreturn]] void fail_cycle(const std::string& target, std::span<const PolicySource* const> open) {
  std::string chain;
  for (const PolicySource* source : open) {
    chain += escape(source->name) + " -> ";
  }
  throw Error("include cycle: " + chain + escape(target));
}

}  // namespace

const PolicySource& read_include(const std::string& target,
                                 std::span<const PolicySource* const> open, LoadContext& context) {
  // Names come first, so that a file left beside the policy cannot stand in for shipped rules.
  // An open one is passed over: a user's own `base` may build on the shipped `base`.
  const bool is_name = is_policy_name(target);
  const auto named = is_name ? find_named_policy(target) : std::vector<std::string>();
  for (const std::string& path : named) {
    if (const auto info = stat_at(AT_FDCWD, path); info && !is_open(*info, open)) {
      return context.read_source(target, path);
    }
  }
  const std::string path = beside(open.back()->path, target);
  const auto info = stat_at(AT_FDCWD, path);
  if (!named.empty() || (info && is_open(*info, open))) {
    fail_cycle(target, open);
  }
  if (!info && is_name) {
    throw Error("cannot include: " + unknown_policy_name(target));
  }
  if (!info) {
    throw_errno("cannot include " + in_quotes(path), info.error().code);
  }
  if (!info->is_regular()) {
    throw Error("cannot include " + in_quotes(path) + ": not a regular file");
  }
  return context.read_source(beside(open.back()->name, target), path);
}

}  // namespace aca::rules
