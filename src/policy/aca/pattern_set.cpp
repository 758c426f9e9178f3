#include "policy/aca/pattern_set.h"

#include <re2/set.h>

namespace aca::rules {

struct PatternSet::Compiled {
  RE2::Set set;
};

PatternSet::PatternSet(std::span<const std::string> regexes, std::int64_t memory) {
  RE2::Options options;
  options.set_encoding(RE2::Options::EncodingLatin1);
  options.set_dot_nl(true);
  options.set_log_errors(false);
  options.set_max_mem(memory);
  RE2::Set set(options, RE2::UNANCHORED);
  for (const std::string& regex : regexes) {
    if (set.Add(regex, nullptr) < 0) {
      return;
    }
  }
  if (set.Compile()) {
    compiled_ = std::make_unique<Compiled>(Compiled{std::move(set)});
  }
}

PatternSet::PatternSet(PatternSet&&) noexcept = default;
PatternSet& PatternSet::operator=(PatternSet&&) noexcept = default;
PatternSet::~PatternSet() = default;

bool PatternSet::match(std::string_view text, std::vector<int>& matches) const {
  RE2::Set::ErrorInfo error{};
  return compiled_ && (compiled_->set.Match({text.data(), text.size()}, &matches, &error) ||
                       error.kind == RE2::Set::kNoError);
}

}  // namespace aca::rules
