#include <algorithm>

#include "policy/aca/control.h"
#include "policy/aca/file_needs.h"
#include "policy/labels/mac_judge.h"
#include "policy/labels/mac_needs.h"

namespace aca::rules {
namespace {

Levels levels_for(const ControlSource& source) {
  const std::optional<Levels>& levels = source.context.settings().levels;
  if (!levels) {
    const Rule* first = source.rules.empty() ? source.unmatched : source.rules.front();
    first->place.fail(
        "mac rules need the levels, lowest first, as in: levels = \"public,internal,secret\";");
  }
  return *levels;
}

class MacControl final : public Layer {
 public:
  explicit MacControl(const ControlSource& source)
      : rules_(source, levels_for(source)), guards_mounts_(!grants_mount(source.document)) {}

  // Any file may store any label, so the rules narrow nothing.
  Interest interest() const override {
    Interest interest{.restricts_files = true, .stamps_files = true, .has_labels = true};
    for (std::uint8_t number = 0; number < static_cast<std::uint8_t>(Operation::Count); ++number) {
      if (const auto operation = static_cast<Operation>(number); mac_need_of(operation)) {
        interest.refusable.add(operation);
      }
    }
    if (std::ranges::any_of(rules_.all(), &MacRule::log_level)) {
      interest.recorded = interest.refusable;
    }
    interest.refusable |= mounting_operations();
    return interest;
  }

  void judge(const Request& request, std::size_t index, Verdict& verdict) const override {
    if (request.subject != nullptr) {
      judge_by_labels(rules_, request, index, verdict);
    }
    if (guards_mounts_ && mounting_operations().has(request.operation)) {
      verdict.findings.push_back(
          {.layer = index,
           .permission = file_word_for(request),
           .path = request.object != nullptr ? request.object->path : "",
           .error = EACCES,
           .reason = "it could get round a label, and no file rule grants mount"});
    }
  }

 private:
  MacRules rules_;
  bool guards_mounts_;
};

}  // namespace

std::unique_ptr<Layer> make_mac_control(const ControlSource& source) {
  return std::make_unique<MacControl>(source);
}

}  // namespace aca::rules
