#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace aca::rules {

// Regular expressions that are all tried in one pass over a text.
class PatternSet {
 public:
  PatternSet(std::span<const std::string> regexes, std::int64_t memory);
  PatternSet(PatternSet&&) noexcept;
  PatternSet& operator=(PatternSet&&) noexcept;
  ~PatternSet();

  // Fills in the indices of those that match, in no order. False says that the memory did not
  // suffice to tell.
  [[nodiscard]] bool match(std::string_view text, std::vector<int>& matches) const;

 private:
  struct Compiled;

  std::unique_ptr<Compiled> compiled_;  // Null if the memory did not suffice even for that.
};

}  // namespace aca::rules
