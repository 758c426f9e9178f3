#pragma once

#include <chrono>
#include <deque>
#include <string>
#include <string_view>

#include "aca/policy/policy.h"
#include "aca/policy/review.h"
#include "aca/policy/when.h"
#include "policy/source_place.h"

namespace aca {

// What the layers of one policy share while they load.
class LoadContext {
 public:
  // Only with a `review` are warnings worked out.
  explicit LoadContext(const PolicyOptions& options, PolicyReview* review = nullptr);

  const PolicyOptions& options() const { return options_; }
  PolicySettings& settings() { return settings_; }
  PolicyReview* review() const { return review_; }
  // Every date in the policy counts from this one moment.
  std::chrono::system_clock::time_point start() const { return start_; }
  // Empty if it has been deleted.
  const std::string& working_directory() const { return working_directory_; }

  // These decode the text, count it against the limit, and keep it for as long as the context.
  const PolicySource& read_source(std::string name, const std::string& path);
  const PolicySource& add_source(PolicySource source);
  // Each file once.
  std::vector<PolicySource> take_sources();

  void warn(const SourcePlace& place, std::string_view message) const;

 private:
  const PolicyOptions& options_;
  PolicyReview* review_;
  PolicySettings settings_;
  std::chrono::system_clock::time_point start_ = coarse_now();
  std::string working_directory_;
  std::deque<PolicySource> sources_;
  std::size_t text_size_ = 0;
};

// The message for a name that find_named_policy does not know.
std::string unknown_policy_name(std::string_view name);

}  // namespace aca
