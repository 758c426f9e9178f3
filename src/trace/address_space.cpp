#include "aca/trace/address_space.h"

#include <utility>

namespace aca {

AddressSpace::Slot::Slot(std::shared_ptr<AddressSpace> space, Remote address)
    : space_(std::move(space)), address_(address) {}

AddressSpace::Slot::~Slot() {
  if (space_) {
    space_->slots_.erase(address_);
  }
}

std::shared_ptr<AddressSpace> AddressSpace::copy(bool with_arena) const {
  auto child = std::make_shared<AddressSpace>();
  child->spoilt_ = spoilt_;
  if (with_arena && has_arena()) {
    child->stage_ = stage_;
    child->place_ = place_;
  }
  return child;
}

std::optional<Remote> AddressSpace::begin_mapping() {
  for (place_ = 0; place_ < kArenaPlaces; ++place_) {
    if (!spoilt_[place_]) {
      stage_ = Stage::Mapping;
      return arena_place(place_);
    }
  }
  return std::nullopt;
}

void AddressSpace::end_mapping(bool mapped, bool may_try_again) {
  stage_ = mapped ? Stage::Ready : Stage::None;
  spoilt_[place_] = !mapped && !may_try_again;
}

bool AddressSpace::allow_change(Remote start, std::uint64_t length) {
  const auto overlaps = [&](std::size_t index) {
    const Remote place = arena_place(index);
    return start < place + kArenaSize &&
           (start >= place || length > to_word(place) - to_word(start));
  };
  if (stage_ != Stage::None && overlaps(place_)) {
    return false;
  }
  // We do not see the change finish, so it could come after an arena that is mapped later.
  // It may also leave a hole in the heap, where brk would unmap an arena unseen.
  for (std::size_t index = 0; index < kArenaPlaces; ++index) {
    spoilt_[index] = spoilt_[index] || overlaps(index);
  }
  return true;
}

std::optional<AddressSpace::Slot> AddressSpace::reserve(const std::shared_ptr<AddressSpace>& space,
                                                        std::size_t size) {
  constexpr std::size_t kAlignment = 64;
  size = (size / kAlignment + 1) * kAlignment;
  const Remote arena = arena_place(space->place_);
  Remote free = arena;
  for (const auto& [start, length] : space->slots_) {
    if (free + size <= start) {
      break;
    }
    free = start + length;
  }
  if (!space->has_arena() || free + size > arena + kArenaSize) {
    return std::nullopt;
  }
  space->slots_.emplace(free, size);
  return Slot(space, free);
}

}  // namespace aca
