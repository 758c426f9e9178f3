#include "aca/policy/policy.h"

#include <algorithm>

#include <fmt/core.h>

namespace aca {
namespace {

bool records_anything(const Layer& layer) {
  const Interest interest = layer.interest();
  return !interest.recorded.empty() || !interest.events.empty();
}

}  // namespace

Interest& Interest::operator|=(const Interest& other) {
  refusable |= other.refusable;
  recorded |= other.recorded;
  detailed |= other.detailed;
  events |= other.events;
  restricts_files |= other.restricts_files;
  hides_environment |= other.hides_environment;
  frees_programs |= other.frees_programs;
  limits_capabilities |= other.limits_capabilities;
  shifts_clock |= other.shifts_clock;
  has_acls |= other.has_acls;
  stamps_files |= other.stamps_files;
  has_labels |= other.has_labels;
  tracks_marks |= other.tracks_marks;
  return *this;
}

Policy::Policy(std::vector<std::unique_ptr<Layer>> layers, PolicySettings settings,
               std::vector<PolicySource> sources)
    : layers_(std::move(layers)), settings_(std::move(settings)), sources_(std::move(sources)) {
  if (layers_.size() > kMaxLayers) {
    throw Error(fmt::format("more than {} policies at once", kMaxLayers));
  }
  for (const auto& layer : layers_) {
    interest_ |= layer->interest();
  }
}

Verdict Policy::judge(const Request& request) const {
  const LayerSet disabled =
      request.subject != nullptr ? request.subject->standing().disabled : LayerSet();
  Verdict verdict;
  for (std::size_t index = 0; index < layers_.size(); ++index) {
    if (!disabled[index]) {
      layers_[index]->judge(request, index, verdict);
    }
  }
  for (Finding& finding : verdict.findings) {
    if (finding.is_pardoned_for(request.subject)) {
      finding.error = 0;
      finding.log_level = std::max(finding.log_level, 1);
      finding.reason = "denied, but the user let it pass";
    }
  }
  return verdict;
}

Verdict Policy::judge_variable(std::string_view name) const {
  Verdict verdict;
  for (std::size_t index = 0; index < layers_.size(); ++index) {
    layers_[index]->judge_variable(name, index, verdict);
  }
  return verdict;
}

Verdict Policy::judge_event(EventType type, const Standing& standing) const {
  Verdict verdict;
  const auto refuse = [&](std::size_t layer, const char* reason) {
    verdict.findings.push_back(
        {.layer = layer, .permission = word_for(type), .error = EPERM, .reason = reason});
  };
  for (std::size_t index = 0; index < layers_.size(); ++index) {
    if (standing.disabled[index]) {
      continue;
    }
    const std::size_t known = verdict.findings.size();
    layers_[index]->judge_event(type, index, verdict);
    // One layer cannot switch off what another records.
    if (type == EventType::AudSwitch && verdict.findings.size() == known &&
        records_anything(*layers_[index])) {
      refuse(index, "a policy that records has no audit rule for 'self'");
    }
  }
  if (is_granted_by_self_rule(type) && verdict.findings.empty()) {
    refuse(0, "no policy has an audit rule for 'self'");
  }
  return verdict;
}

ProgramSetup Policy::prepare(const Object& program, const Standing& standing) const {
  ProgramSetup setup;
  for (std::size_t index = 0; index < layers_.size(); ++index) {
    if (!standing.disabled[index]) {
      layers_[index]->prepare(program, index, setup);
    }
  }
  return setup;
}

std::optional<std::vector<std::vector<ReadableTree>>> Policy::readable_trees() const {
  if (interest_.tracks_marks) {
    return std::nullopt;  // Any file may store marks, so each read must be seen.
  }
  std::vector<std::vector<ReadableTree>> lists;
  for (const auto& layer : layers_) {
    if (const Interest interest = layer->interest();
        interest.refusable.has(Operation::Read) || interest.detailed.has(Operation::Read)) {
      auto trees = layer->readable_trees();
      if (!trees) {
        return std::nullopt;
      }
      lists.push_back(std::move(*trees));
    }
  }
  return lists;
}

bool Policy::has_freed(const Standing& standing) const {
  return given_layers_ > 0 &&
         (standing.disabled << (kMaxLayers - given_layers_)).count() == given_layers_;
}

}  // namespace aca
