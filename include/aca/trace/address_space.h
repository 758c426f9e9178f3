#pragma once

#include <bitset>
#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>

#include "aca/base/fd.h"
#include "aca/trace/system_call.h"

namespace aca {

// The arena is a private read-only mapping in a task, where judged arguments are kept out of its
// reach. It lies at one of a few fixed places, so that the filter can trap what could change it.
constexpr std::size_t kArenaSize = 0x100000;
constexpr std::size_t kArenaPlaces = 9;

constexpr Remote arena_place(std::size_t index) {
  // Below nearly every program, or else above them all; sanitizers leave both alone.
  return index == 0 ? Remote{0x100000} : Remote{0x70000000} + (index - 1) * kArenaSize;
}

constexpr Remote kArenaLimit = arena_place(kArenaPlaces - 1) + kArenaSize;

// What we know of the memory that some tasks share.
class AddressSpace {
 public:
  // A part of the arena, for as long as one call needs it.
  class Slot {
   public:
    Slot(std::shared_ptr<AddressSpace> space, Remote address);
    Slot(Slot&&) = default;
    Slot& operator=(Slot&&) = delete;
    ~Slot();

    Remote address() const { return address_; }

   private:
    std::shared_ptr<AddressSpace> space_;
    Remote address_;
  };

  // For a child with a copy of this memory, made when the arena was or was not sure to be there.
  std::shared_ptr<AddressSpace> copy(bool with_arena) const;

  bool has_arena() const { return stage_ == Stage::Ready; }
  bool is_mapping_arena() const { return stage_ == Stage::Mapping; }
  // The next place to try, guarded from now on; nothing when none is left.
  std::optional<Remote> begin_mapping();
  void end_mapping(bool mapped, bool may_try_again);

  // Whether a task may change the mappings of a range. If so, no arena is ever put there.
  bool allow_change(Remote start, std::uint64_t length);

  // Nothing when the arena is full.
  static std::optional<Slot> reserve(const std::shared_ptr<AddressSpace>& space, std::size_t size);

  // /proc/PID/mem, while the task table keeps it open.
  std::weak_ptr<Fd> file;

 private:
  enum class Stage : std::uint8_t { None, Mapping, Ready };

  Stage stage_ = Stage::None;
  std::size_t place_ = 0;
  std::bitset<kArenaPlaces> spoilt_;
  std::map<Remote, std::size_t> slots_;
};

}  // namespace aca
