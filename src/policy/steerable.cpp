#include <algorithm>

#include <fmt/core.h>

#include "aca/policy/caitsith.h"
#include "aca/policy/call_flags.h"

namespace aca {
namespace {

// Judging these would stop every read and write.
OperationSet without_transfers(const OperationSet& operations) {
  OperationSet kept;
  for (std::size_t index = 0; index < static_cast<std::size_t>(Operation::Count); ++index) {
    const auto operation = static_cast<Operation>(index);
    if (operations.has(operation) && operation != Operation::ReadData &&
        operation != Operation::WriteData && operation != Operation::Receive) {
      kept.add(operation);
    }
  }
  return kept;
}

}  // namespace

void Policy::make_steerable() {
  if (std::ranges::none_of(layers_, [](const auto& layer) {
        return dynamic_cast<const caitsith::CaitSithLayer*>(layer.get()) != nullptr;
      })) {
    layers_.push_back(std::make_unique<caitsith::CaitSithLayer>(caitsith::RuleSet()));
  }
  layers_.push_back(std::make_unique<CallLayer>());
  if (layers_.size() > kMaxLayers) {
    throw Error(fmt::format("more than {} policies in a named sandbox", kMaxLayers - 2));
  }
  Interest widest = caitsith::widest_interest();
  widest |= CallFlags{~0U}.interest();
  for (OperationSet* operations : {&widest.refusable, &widest.recorded, &widest.detailed}) {
    *operations = without_transfers(*operations);
  }
  interest_ |= widest;
}

}  // namespace aca
