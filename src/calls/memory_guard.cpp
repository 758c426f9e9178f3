// Calls that could make the arena writable, replace it or empty it. Only those that start below its
// highest place are trapped, which few programs ever make.

#include <sys/mman.h>
#include <sys/shm.h>

#include <algorithm>

#include "decoder.h"
#include "families.h"

namespace aca {
namespace {

// Both CPUs can be told to ignore the top byte of an address.
constexpr std::uint64_t kUntagged = 0x00ff'ffff'ffff'ffff;

Trap::Clause is_low(std::size_t address) {
  return {{address, kUntagged >> 32, WordTest::Relation::Equal, 0, true},
          {address, ~0U, WordTest::Relation::Below, static_cast<std::uint32_t>(kArenaLimit)}};
}

Trap::Clause is_low_with(std::size_t address, const WordTest& also) {
  Trap::Clause clause = is_low(address);
  clause.push_back(also);
  return clause;
}

void guard(Decoder& decoder, std::uint64_t address, std::uint64_t length) {
  if (!decoder.task().memory->allow_change(Remote{address & kUntagged}, length)) {
    decoder.shut(EPERM, "that memory holds the arguments that acarun has judged");
  }
}

// The length may be rounded up to a huge page, which is no larger than the address's alignment.
void guard_new_mapping(Decoder& decoder, std::uint64_t address, std::uint64_t length) {
  const std::uint64_t alignment = address & -address;
  const std::uint64_t end = std::min(length, to_word(kArenaLimit)) + alignment - 1;
  guard(decoder, address, alignment == 0 ? UINT64_MAX : end - end % alignment);
}

Trap trap_map(const CallRow& /*row*/, const Needs& needs) {
  Trap trap{{is_low_with(0, has_any(3, MAP_FIXED))}};
  add_mapping_trap(trap, needs);
  return trap;
}

void decode_map(Decoder& decoder) {
  const auto [address, length, protection, flags, file, offset] = decoder.call.arguments;
  decode_mapped_file(decoder);
  if ((flags & MAP_FIXED) == 0) {
    return;
  }
  if ((flags & (MAP_ANONYMOUS | MAP_HUGETLB)) == MAP_ANONYMOUS) {
    guard(decoder, address, length);
  } else {
    guard_new_mapping(decoder, address, length);
  }
}

Trap trap_change(const CallRow& /*row*/, const Needs& /*needs*/) {
  return {{is_low(0)}};
}

void decode_change(Decoder& decoder) {
  guard(decoder, decoder.call.arguments[0], decoder.call.arguments[1]);
}

Trap trap_remap(const CallRow& /*row*/, const Needs& /*needs*/) {
  return {{is_low(0), is_low_with(4, has_any(3, MREMAP_FIXED))}};
}

void decode_remap(Decoder& decoder) {
  const auto [from, old_length, new_length, flags, to, unused] = decoder.call.arguments;
  guard(decoder, from, old_length);
  if ((flags & MREMAP_FIXED) != 0) {
    guard_new_mapping(decoder, to, new_length);
  }
}

Trap trap_attach(const CallRow& /*row*/, const Needs& needs) {
  return needs.wants(Operation::UseIpc) ? Trap::always()
                                        : Trap{{is_low_with(1, has_any(2, SHM_REMAP))}};
}

void decode_attach(Decoder& decoder) {
  if (decoder.wants(Operation::UseIpc)) {
    families::kIpc.decode(decoder);
  }
  if ((decoder.call.arguments[2] & SHM_REMAP) != 0) {
    guard(decoder, decoder.call.arguments[1], UINT64_MAX);  // The call does not say how long.
  }
}

// Its addresses are in memory, so only advice that loses no data is left, as before Linux 6.13.
Trap trap_advise_process(const CallRow& /*row*/, const Needs& /*needs*/) {
  constexpr int kCollapse = 25;
  return {{{is_not(3, MADV_COLD), is_not(3, MADV_PAGEOUT), is_not(3, MADV_WILLNEED),
            is_not(3, kCollapse)}},
          EINVAL};
}

}  // namespace

const Family families::kMap{trap_map, decode_map};
const Family families::kChangeMapping{trap_change, decode_change};
const Family families::kRemap{trap_remap, decode_remap};
const Family families::kAttachShared{trap_attach, decode_attach};
const Family families::kAdviseProcess{trap_advise_process, decode_as_unsupported};

}  // namespace aca
