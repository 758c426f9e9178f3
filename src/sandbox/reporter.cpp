#include "reporter.h"

#include <fmt/core.h>

#include "aca/base/bytes.h"

namespace aca {
namespace {

constexpr std::size_t kMostKinds = 8;
constexpr std::size_t kMostExplanations = 16;

std::string describe(const Denial& denial) {
  std::string why = denial.rule;
  if (!denial.reason.empty()) {
    why += (why.empty() ? "" : ": ") + denial.reason;
  }
  return escape(fmt::format("{}{}{} by {} ({})", denial.act, denial.path.empty() ? "" : " ",
                            denial.path, denial.program, why.empty() ? "no rule matches" : why));
}

}  // namespace

void Reporter::add(const Denial& denial) {
  ++total_;
  if (setup_.options.verbosity == Verbosity::EachDenial) {
    setup_.console.note((setup_.options.permissive ? "would deny " : "denied ") + describe(denial));
  } else if (kinds_.size() < kMostKinds || kinds_.contains(denial)) {
    ++kinds_.try_emplace(denial, Tally{kinds_.size()}).first->second.count;
  }
}

void Reporter::explain(const std::string& text) {
  if (explained_.size() < kMostExplanations && explained_.insert(text).second) {
    setup_.console.note(text);
  }
}

void Reporter::summarise() const {
  if (kinds_.empty()) {
    return;
  }
  std::vector<std::string> lines(kinds_.size());
  std::size_t shown = 0;
  for (const auto& [denial, tally] : kinds_) {
    lines[tally.order] =
        describe(denial) + (tally.count > 1 ? fmt::format(", {} times", tally.count) : "");
    shown += tally.count;
  }
  const std::string_view verb = setup_.options.permissive ? "would deny" : "denied";
  for (const std::string& line : lines) {
    setup_.console.note(fmt::format("{} {}", verb, line));
  }
  if (shown < total_) {
    setup_.console.note(fmt::format("{} {} more; -v shows each", verb, total_ - shown));
  }
}

}  // namespace aca
