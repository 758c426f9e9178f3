#include "denial_list.h"

#include <algorithm>

namespace aca {

void DenialList::add(const Denial& denial) {
  constexpr std::size_t kMostKinds = 8;
  if (const auto known = std::ranges::find(entries_, denial, &Entry::denial);
      known != entries_.end()) {
    ++known->count;
  } else if (entries_.size() < kMostKinds) {
    entries_.push_back({denial, 1});
  } else {
    ++left_out_;
  }
}

}  // namespace aca
