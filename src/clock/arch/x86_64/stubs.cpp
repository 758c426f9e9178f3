#include "../../stubs.h"

// The original writes to the stub's frame, so that no other thread sees a real time in the buffer.
asm(ACA_STUB_CONSTANTS R"(
  .pushsection .rodata
  .globl  aca_stubs_start, aca_stubs_end, aca_clock_gettime, aca_gettimeofday, aca_time
  .hidden aca_stubs_start, aca_stubs_end, aca_clock_gettime, aca_gettimeofday, aca_time

  .macro aca_find_original function      # Into rax.
    lea     .Ldata(%rip), %rax
    add     .Ldata+\function(%rip), %rax
  .endm

  .macro aca_find_slot                   # Into rdx.
    lea     .Ldata(%rip), %rdx
    movzbl  .Lchosen_slot(%rdx), %ecx
    add     %rcx, %rdx
  .endm

  .macro aca_shifted_read buffer, fraction, per_second
    push    %rbp
    mov     %rsp, %rbp
    sub     $32, %rsp
    mov     \buffer, 16(%rsp)
    mov     %rsp, \buffer
    call    *%rax
    test    %eax, %eax
    jnz     8f
    aca_find_slot
    mov     (%rsp), %rsi
    mov     8(%rsp), %rcx
    add     (%rdx), %rsi
    add     \fraction(%rdx), %rcx
    cmp     $\per_second, %rcx
    jb      7f
    sub     $\per_second, %rcx
    inc     %rsi
7:  mov     16(%rsp), %rdi
    mov     %rsi, (%rdi)
    mov     %rcx, 8(%rdi)
8:  leave
    ret
  .endm

  .balign 16
aca_stubs_start:
.Lstart:
  .set .Ldata, .Lstart - .Ldata_size

aca_clock_gettime:
    endbr64
    aca_find_original .Lreal_clock_gettime
    cmp     $.Llast_wall_clock, %edi
    ja      1f
    mov     $.Lwall_clocks, %ecx
    bt      %edi, %ecx
    jc      2f
1:  jmp     *%rax
2:  aca_shifted_read %rsi, .Lnanoseconds, 1000000000

  .balign 16
aca_gettimeofday:
    endbr64
    aca_find_original .Lreal_gettimeofday
    test    %rdi, %rdi
    jnz     1f
    jmp     *%rax
1:  aca_shifted_read %rdi, .Lmicroseconds, 1000000

  .balign 16
aca_time:
    endbr64
    push    %rdi
    aca_find_slot
    cmpq    $0, .Lnanoseconds(%rdx)
    jne     3f
    push    (%rdx)
    push    %rdx                         # Keeps the stack aligned.
    aca_find_original .Lreal_time
    xor     %edi, %edi
    call    *%rax
    add     8(%rsp), %rax
1:  mov     16(%rsp), %rdi
    add     $24, %rsp
    test    %rdi, %rdi
    jz      2f
    mov     %rax, (%rdi)
2:  ret
3:  sub     $16, %rsp                    # A fraction can carry, and only a clock shows whether.
    mov     $.Lcoarse_clock, %edi
    mov     %rsp, %rsi
    aca_find_original .Lreal_clock_gettime
    call    *%rax
    aca_find_slot
    mov     (%rsp), %rax
    mov     8(%rsp), %rcx
    add     .Lnanoseconds(%rdx), %rcx
    cmp     $1000000000, %rcx
    sbb     $-1, %rax                    # Adds one unless the sum was below.
    add     (%rdx), %rax
    jmp     1b
aca_stubs_end:
  .popsection
)");

// NOLINTBEGIN(*-avoid-c-arrays, *-identifier-naming): labels of the code above.
extern "C" const char aca_stubs_start[], aca_stubs_end[], aca_clock_gettime[], aca_gettimeofday[],
    aca_time[];
// NOLINTEND(*-avoid-c-arrays, *-identifier-naming)

namespace aca::stubs {

Code code() {
  return {{+aca_stubs_start, +aca_stubs_end},
          {{"__vdso_clock_gettime", aca_clock_gettime},
           {"__vdso_gettimeofday", aca_gettimeofday},
           {"__vdso_time", aca_time}}};
}

}  // namespace aca::stubs
