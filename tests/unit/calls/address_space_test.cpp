#include "aca/trace/address_space.h"

#include <algorithm>
#include <list>
#include <random>

#include "support/catch.h"

namespace aca {
namespace {

std::shared_ptr<AddressSpace> with_arena() {
  auto space = std::make_shared<AddressSpace>();
  space->begin_mapping();
  space->end_mapping(true, false);
  return space;
}

TEST_CASE("the arena is guarded from before it is mapped, to its last byte") {
  AddressSpace space;
  const Remote arena = space.begin_mapping().value();
  const Remote before{to_word(arena) - 16};
  CHECK_FALSE(space.allow_change(arena, 1));
  space.end_mapping(true, false);
  CHECK_FALSE(space.allow_change(arena + (kArenaSize - 1), 1));
  CHECK_FALSE(space.allow_change(before, 17));
  CHECK_FALSE(space.allow_change(before, UINT64_MAX));
  CHECK(space.allow_change(before, 16));
  CHECK(space.allow_change(arena + kArenaSize, UINT64_MAX));
}

TEST_CASE("a place that the task has touched or taken is passed over") {
  AddressSpace space;
  CHECK(space.allow_change(arena_place(0), 1));
  CHECK(space.begin_mapping() == arena_place(1));
  space.end_mapping(false, true);
  CHECK(space.begin_mapping() == arena_place(1));
  space.end_mapping(false, false);
  CHECK(space.begin_mapping() == arena_place(2));
  space.end_mapping(false, false);
  CHECK(space.allow_change(Remote::Null, UINT64_MAX));
  CHECK_FALSE(space.begin_mapping());
}

TEST_CASE("a child has the arena only if it was sure to be there, and all its slots") {
  const auto parent = with_arena();
  const auto slot = AddressSpace::reserve(parent, 1);
  CHECK(AddressSpace::reserve(parent->copy(true), 1).value().address() == slot.value().address());
  CHECK_FALSE(parent->copy(true)->allow_change(arena_place(0), 1));
  CHECK_FALSE(AddressSpace::reserve(parent->copy(false), 1));
  CHECK_FALSE(AddressSpace().copy(true)->has_arena());
}

// A hole in the heap is no place for it: brk, which is not trapped, would take it away.
TEST_CASE("a child passes over the places that its parent has touched") {
  AddressSpace parent;
  CHECK(parent.allow_change(arena_place(0), 1));
  CHECK(parent.copy(false)->begin_mapping() == arena_place(1));
}

TEST_CASE("slots lie inside the arena, never overlap, and are given back") {
  struct Held {
    AddressSpace::Slot slot;
    std::size_t size;
  };
  const auto space = with_arena();
  std::list<Held> held;
  std::minstd_rand random(1);
  int refusals = 0;
  for (int round = 0; round < 2000; ++round) {
    const std::size_t size = random() % 50000 + 1;
    auto slot = AddressSpace::reserve(space, size);
    if (!slot) {
      ++refusals;
      held.erase(std::next(held.begin(), static_cast<long>(random() % held.size())));
      continue;
    }
    const Remote start = slot->address();
    REQUIRE((start >= arena_place(0) && start + size <= arena_place(0) + kArenaSize));
    REQUIRE(std::ranges::all_of(held, [&](const Held& other) {
      return start + size <= other.slot.address() || other.slot.address() + other.size <= start;
    }));
    held.push_back({std::move(*slot), size});
  }
  CHECK(refusals > 0);
  held.clear();
  CHECK(AddressSpace::reserve(space, kArenaSize - 64));
}

}  // namespace
}  // namespace aca
