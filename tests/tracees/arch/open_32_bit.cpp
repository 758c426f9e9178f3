#include <fcntl.h>
#include <sys/mman.h>

#include <cerrno>
#include <cstdio>
#include <cstring>

#include "tracees/tracee.h"

namespace aca::tracee {
namespace {

// open-32-bit FILE: opens it by the 32-bit ABI, where a 64-bit program can reach that.
int open_32_bit([[maybe_unused]] Arguments arguments) {
#ifdef __x86_64__
  constexpr std::size_t kSize = 4096;
  void* low = ::mmap(nullptr, kSize, PROT_READ | PROT_WRITE,
                     MAP_PRIVATE | MAP_ANONYMOUS | MAP_32BIT, -1, 0);
  std::strncpy(static_cast<char*>(low), arguments[0], kSize - 1);
  int result = 5;  // The number of open.
  asm volatile("int $0x80"
               : "+a"(result)
               : "b"(low), "c"(O_RDONLY)
               : "r8", "r9", "r10", "r11", "memory");
  errno = -result;
  report(result < 0 ? -1 : 0);
#else
  std::puts("NOCALL");
#endif
  return 0;
}

const Tracee kOpen32Bit("open-32-bit", open_32_bit);

}  // namespace
}  // namespace aca::tracee
