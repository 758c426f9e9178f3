#include <linux/seccomp.h>
#include <sys/mman.h>
#include <sys/shm.h>

#include <cerrno>
#include <csignal>

#include "aca/trace/address_space.h"
#include "support/harness.h"

namespace aca::test {
namespace {

constexpr std::uint64_t kArena = to_word(arena_place(0));
constexpr std::uint64_t kPage = 0x10000;  // A multiple of every page size.
constexpr int kWritable = PROT_READ | PROT_WRITE;
constexpr int kFresh = MAP_PRIVATE | MAP_ANONYMOUS;

Words map_at(std::uint64_t address, std::uint64_t size = kArenaSize) {
  return call("mmap", address, size, kWritable, kFresh | MAP_FIXED_NOREPLACE, -1, 0);
}

// Any pinned call brings the arena about.
Words pinned_call() {
  return call("mkdirat", AT_FDCWD, "made", 0755);
}

Words open_both() {
  return call("openat", AT_FDCWD, "free", O_RDWR) + call("openat", AT_FDCWD, "secret", O_RDWR);
}

struct ArenaScratch : Scratch {
  ArenaScratch() {
    write("free", "");
    write("secret", "");
  }
};

TEST_CASE("no call can change the arena, with mseal or without") {
  const Words spare = call("mmap", 0, kPage, kWritable, kFresh, -1, 0);
  const Words change = GENERATE_COPY(
      call("mprotect", kArena, kPage, kWritable),
      call("mprotect", kArena + kArenaSize - kPage, kPage, kWritable),
      call("munmap", kArena, kPage), call("munmap", kArena - kPage, 2 * kPage),
      call("madvise", kArena, kPage, MADV_DONTNEED), call("madvise", kArena, kPage, MADV_DONTFORK),
      call("madvise", kArena, kPage, MADV_WIPEONFORK),
      call("mmap", kArena, kPage, kWritable, kFresh | MAP_FIXED, -1, 0),
      call("mremap", kArena, kPage, 2 * kPage, MREMAP_MAYMOVE),
      call("mremap", "@1", kPage, kPage, MREMAP_MAYMOVE | MREMAP_FIXED, kArena));
  const Words outer = GENERATE(Words{}, tracee({"failing", "mseal", word(ENOSYS), "--"}));
  CAPTURE(change, outer);
  const ArenaScratch scratch;
  CHECK(scratch.run(static_tracee(map_at(kArena) + spare + change)).out == "OK\nOK\nOK\n");
  const Words command = static_tracee(pinned_call() + spare + change + open_both());
  CHECK(scratch.run(outer + scratch.confined(all_but("secret"), command)).out ==
        "OK\nOK\nEPERM\nOK\nEACCES\n");
}

TEST_CASE("shared memory cannot be attached over the arena") {
  const Words calls = call("shmget", IPC_PRIVATE, kPage, 0600) +
                      call("shmat", "@1", kArena, SHM_REMAP) + call("shmctl", "@1", IPC_RMID, 0);
  const Scratch scratch;
  CHECK(scratch.run(static_tracee(map_at(kArena) + calls)).out == "OK\nOK\nOK\nOK\n");
  CHECK(scratch.acarun(all_but("secret"), static_tracee(pinned_call() + calls)).out ==
        "OK\nOK\nEPERM\nOK\n");
}

TEST_CASE("the kernel writes nothing to the arena for a task") {
  const std::string here = "words:buffer:8,8";
  const std::string there = "words:" + word(kArena) + ",8";
  const Words calls = call("getpid") + call("process_vm_writev", "@1", here, 1, there, 1, 0) +
                      call("getcwd", kArena, kPage) +
                      call("openat", AT_FDCWD, "/proc/self/mem", O_RDWR);
  const Scratch scratch;
  CHECK(scratch.run(static_tracee(map_at(kArena) + calls)).out == "OK\nOK\nOK\nOK\nOK\n");
  CHECK(scratch.acarun(all_but("secret"), static_tracee(pinned_call() + calls)).out ==
        "OK\nOK\nEFAULT\nEFAULT\nEACCES\n");
}

TEST_CASE("a program that has taken the arena's place keeps it, and is still judged") {
  const Words calls = map_at(kArena) + open_both() + call("mprotect", kArena, kPage, PROT_READ) +
                      call("mprotect", to_word(arena_place(1)), kPage, kWritable);
  CHECK(ArenaScratch().acarun(all_but("secret"), static_tracee(calls)).out ==
        "OK\nOK\nEACCES\nOK\nEPERM\n");
}

TEST_CASE("with no room for an arena, judged calls fail") {
  const Words calls =
      map_at(kArena) + map_at(to_word(arena_place(1)), (kArenaPlaces - 1) * kArenaSize);
  CHECK(ArenaScratch().acarun(all_but("secret"), static_tracee(calls + open_both())).out ==
        "OK\nOK\nENOMEM\nEACCES\n");
}

TEST_CASE("a filter that fakes the success of mseal leaves the arena guarded") {
  const Words command =
      tracee({"failing", "mseal", "0", "--"}) +
      static_tracee(pinned_call() + call("mprotect", kArena, kPage, kWritable) + open_both());
  CHECK(ArenaScratch().acarun(all_but("secret"), command).out == "OK\nEPERM\nOK\nEACCES\n");
}

TEST_CASE("a filter that fakes the success of mmap gets no call run on the task's own memory") {
  // On some CPUs a call that raises SIGSYS seems to return its first argument.
  const std::uint32_t answer = GENERATE(0U, SECCOMP_RET_TRAP);
  const Words squatting = call("shmget", IPC_PRIVATE, kArenaSize, 0600) +
                          call("shmat", "@0", kArena, 0) + call("shmctl", "@0", IPC_RMID, 0);
  const Words command = tracee({"failing", "mmap", word(answer), "--"}) +
                        static_tracee(Words{"catching", word(SIGSYS)} + squatting + open_both());
  CHECK(ArenaScratch().acarun(all_but("secret"), command).out == "OK\nOK\nOK\nENOMEM\nEACCES\n");
}

}  // namespace
}  // namespace aca::test
