#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

#include "aca/clock/offset.h"

// Stand-ins for the vDSO's time functions: each calls the original and adds an offset. Every folder
// of src/clock/arch implements them. They run at any address, and use a few words of stack.
namespace aca::stubs {

struct Slot {
  static Slot of(ClockOffset offset) {
    const auto [seconds, fraction] = offset.split();
    return {seconds, fraction, fraction / 1000};
  }

  std::int64_t seconds;
  // The same fraction twice.
  std::int64_t nanoseconds;
  std::int64_t microseconds;
};

// What the stubs read. It lies right before their code.
struct Data {
  std::array<Slot, 2> slots;
  std::uint8_t chosen_slot;  // In bytes from the first.
  // From the start of this structure, in the order of Code::entries.
  std::array<std::int64_t, 3> originals;
};

static_assert(sizeof(Slot) == 24 && offsetof(Data, chosen_slot) == 48 &&
              offsetof(Data, originals) == 56 && sizeof(Data) == 80);

// Data's layout and a bit for each of kWallClocks, for the assembler.
#define ACA_STUB_CONSTANTS          \
  ".set .Lnanoseconds, 8\n"         \
  ".set .Lmicroseconds, 16\n"       \
  ".set .Lchosen_slot, 48\n"        \
  ".set .Lreal_clock_gettime, 56\n" \
  ".set .Lreal_gettimeofday, 64\n"  \
  ".set .Lreal_time, 72\n"          \
  ".set .Ldata_size, 80\n"          \
  ".set .Lcoarse_clock, 5\n"        \
  ".set .Llast_wall_clock, 11\n"    \
  ".set .Lwall_clocks, 0x921\n"

struct Entry {
  std::string_view symbol;
  const char* start;
};

struct Code {
  std::string_view bytes;
  std::vector<Entry> entries;
};

Code code();

}  // namespace aca::stubs
