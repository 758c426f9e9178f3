#include "policy/load_context.h"

#include <algorithm>
#include <cstdlib>
#include <set>

#include <fmt/core.h>

#include "aca/base/bytes.h"
#include "aca/base/path.h"
#include "aca/policy/catalog.h"
#include "policy/encoding.h"
#include "policy/words.h"

namespace aca {
namespace {

constexpr std::size_t kMostPolicyText = 16 << 20;
// Even a tiny file counts for this much, or includes could multiply for a long time.
constexpr std::size_t kLeastSourceCost = 256;

[[noreturn]] void refuse_size(std::string_view name) {
  throw Error(fmt::format("{}: more than 16 MiB of policy text in all", escape(name)));
}

}  // namespace

LoadContext::LoadContext(const PolicyOptions& options, PolicyReview* review)
    : options_(options), review_(review) {
  const std::unique_ptr<char, void (*)(void*)> directory(::getcwd(nullptr, 0), std::free);
  if (directory) {
    working_directory_ = directory.get();
  }
}

const PolicySource& LoadContext::read_source(std::string name, const std::string& path) {
  auto text = read_file(path, kMostPolicyText - text_size_);
  if (!text && text.error().code == EFBIG) {
    refuse_size(name);
  }
  if (!text) {
    throw_errno("cannot read the policy " + in_quotes(name), text.error().code);
  }
  const bool relative = !path.starts_with('/') && !working_directory_.empty();
  return add_source({.name = std::move(name),
                     .path = relative ? join_path(working_directory_, path) : path,
                     .text = std::move(*text)});
}

const PolicySource& LoadContext::add_source(PolicySource source) {
  text_size_ += std::max(source.text.size(), kLeastSourceCost);
  if (text_size_ > kMostPolicyText) {
    refuse_size(source.name);
  }
  try {
    source.text = decode_saved_text(source.text);
  } catch (const Error& error) {
    throw Error(fmt::format("{}: {}", escape(source.name), error.what()));
  }
  return sources_.emplace_back(std::move(source));
}

std::vector<PolicySource> LoadContext::take_sources() {
  std::vector<PolicySource> sources;
  std::set<std::string> paths;
  for (PolicySource& source : sources_) {
    if (paths.insert(source.path).second) {
      sources.push_back(std::move(source));
    }
  }
  return sources;
}

void LoadContext::warn(const SourcePlace& place, std::string_view message) const {
  if (review_ != nullptr) {
    review_->warnings.push_back(place.annotate(fmt::format("warning: {}", message)));
  }
}

std::string unknown_policy_name(std::string_view name) {
  if (const auto file = stat_at(AT_FDCWD, std::string(name)); file && file->is_regular()) {
    return fmt::format("unknown policy {}; for the file of that name, write ./{}", in_quotes(name),
                       escape(name));
  }
  const std::vector<NamedPolicy> policies = list_named_policies();
  std::vector<std::string_view> names;
  names.reserve(policies.size());
  for (const NamedPolicy& policy : policies) {
    names.push_back(policy.name);
  }
  return unknown_word("policy", name, names);
}

}  // namespace aca
