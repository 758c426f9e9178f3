#include "../../stubs.h"

// The original writes to the stub's frame, so that no other thread sees a real time in the buffer.
// "hint 34" is the landing pad that branch target identification wants, and a jump through x16 is
// one that the original's own pad accepts.
asm(ACA_STUB_CONSTANTS R"(
  .pushsection .rodata
  .globl  aca_stubs_start, aca_stubs_end, aca_clock_gettime, aca_gettimeofday
  .hidden aca_stubs_start, aca_stubs_end, aca_clock_gettime, aca_gettimeofday

  .macro aca_find_original function      // Into x16.
    adr     x9, .Lstart - .Ldata_size
    ldr     x16, [x9, \function]
    add     x16, x16, x9
  .endm

  .macro aca_shifted_read buffer, fraction, per_second
    stp     x29, x30, [sp, -48]!
    mov     x29, sp
    str     \buffer, [sp, 32]
    add     \buffer, sp, 16
    blr     x16
    cbnz    w0, 8f
    adr     x9, .Lstart - .Ldata_size
    ldrb    w10, [x9, .Lchosen_slot]
    add     x9, x9, x10                  // This dependency orders the loads.
    ldr     x10, [x9]
    ldr     x11, [x9, \fraction]
    ldp     x12, x13, [sp, 16]
    add     x12, x12, x10
    add     x13, x13, x11
    movz    x14, \per_second & 0xffff
    movk    x14, \per_second >> 16, lsl 16
    subs    x14, x13, x14
    csel    x13, x14, x13, hs
    cinc    x12, x12, hs
    ldr     x9, [sp, 32]
    stp     x12, x13, [x9]
8:  ldp     x29, x30, [sp], 48
    ret
  .endm

  .balign 16
aca_stubs_start:
.Lstart:

aca_clock_gettime:
    hint    34
    aca_find_original .Lreal_clock_gettime
    cmp     w0, .Llast_wall_clock
    b.hi    1f
    mov     w9, .Lwall_clocks
    lsr     w9, w9, w0
    tbnz    w9, 0, 2f
1:  br      x16
2:  aca_shifted_read x1, .Lnanoseconds, 1000000000

aca_gettimeofday:
    hint    34
    aca_find_original .Lreal_gettimeofday
    cbnz    x0, 1f
    br      x16
1:  aca_shifted_read x0, .Lmicroseconds, 1000000
aca_stubs_end:
  .popsection
)");

// NOLINTNEXTLINE(*-avoid-c-arrays, *-identifier-naming): labels of the code above.
extern "C" const char aca_stubs_start[], aca_stubs_end[], aca_clock_gettime[], aca_gettimeofday[];

namespace aca::stubs {

Code code() {
  return {
      {+aca_stubs_start, +aca_stubs_end},
      {{"__kernel_clock_gettime", aca_clock_gettime}, {"__kernel_gettimeofday", aca_gettimeofday}}};
}

}  // namespace aca::stubs
