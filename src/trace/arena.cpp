#include <sys/mman.h>
#include <sys/syscall.h>

#include <cerrno>

#include <fmt/core.h>

#include "aca/base/files.h"
#include "aca/trace/proc.h"
#include "aca/trace/visit.h"

namespace aca {
namespace {

constexpr long kSealCall = 462;

// One try at one place. If the task dies meanwhile, the place counts as taken.
struct Attempt {
  ~Attempt() { space->end_mapping(mapped, may_try_again); }

  std::shared_ptr<AddressSpace> space;
  bool mapped = false;
  bool may_try_again = false;
};

SystemCall mapping_at(Remote place) {
  return {SYS_mmap,
          {to_word(place), kArenaSize, PROT_READ,
           MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_FIXED_NOREPLACE, to_word(-1), 0}};
}

// A task's own filter can make a call return its first argument, on some CPUs.
bool is_really_mapped(const Task& task, Remote place) {
  const auto maps = read_file(proc_path(task.tid, "maps"));
  const std::string line = fmt::format("\n{:08x}-{:08x} r--p 00000000 00:00 0 ", to_word(place),
                                       to_word(place + kArenaSize));
  return maps && ("\n" + *maps).find(line) != std::string::npos;
}

}  // namespace

Async<int> map_arena(Visit& visit) {
  const std::shared_ptr<AddressSpace> space = visit.task().memory;
  const Visit::Condition nobody_is_mapping = [&] { return !space->is_mapping_arena(); };
  co_await visit.until(nobody_is_mapping);

  while (!space->has_arena()) {
    const std::optional<Remote> place = space->begin_mapping();
    if (!place) {
      co_return ENOMEM;
    }
    Attempt attempt{space};
    const long result = co_await visit.run(mapping_at(*place));
    if (result == -ENOMEM || result == -EAGAIN) {
      attempt.may_try_again = true;
      co_return ENOMEM;
    }
    attempt.mapped = to_word(result) == to_word(*place) &&
                     (!visit.task().has_own_filter || is_really_mapped(visit.task(), *place));
    if (attempt.mapped && !visit.task().has_own_filter) {
      // A second guard beside the filter, where the kernel has it.
      const SystemCall seal{kSealCall, {to_word(*place), kArenaSize}};
      co_await visit.run(seal);
    }
  }
  co_return 0;
}

}  // namespace aca
