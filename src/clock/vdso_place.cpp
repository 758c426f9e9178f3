// The auxiliary vector, by which the kernel tells a program where its vDSO is.

#include <elf.h>

#include <cstring>

#include "aca/base/files.h"
#include "aca/trace/memory.h"
#include "aca/trace/proc.h"
#include "vdso.h"

namespace aca::vdso {
namespace {

// The first of the words at `start`, `start + step` and so on that is `wanted` or zero.
Result<Remote> scan(const Task& task, Remote start, std::size_t step, std::uint64_t wanted = 0) {
  for (Remote place = start;; place = place + step) {
    const auto word = read_value<std::uint64_t>(task, place);
    if (!word) {
      return word.error();
    }
    if (*word == wanted || *word == 0) {
      return place;
    }
  }
}

}  // namespace

Result<Remote> find_in(const Task& task) {
  const auto vector = read_file(proc_path(task.tid, "auxv"));
  if (!vector) {
    return vector.error();
  }
  Elf64_auxv_t entry{};
  for (std::size_t done = 0; done + sizeof entry <= vector->size(); done += sizeof entry) {
    std::memcpy(&entry, vector->data() + done, sizeof entry);
    if (entry.a_type == AT_SYSINFO_EHDR) {
      return Remote{entry.a_un.a_val};
    }
  }
  return Remote::Null;
}

// The stack holds a count, the arguments, a null, the environment, a null, and the vector.
bool hide(const Task& task, Remote stack) {
  constexpr std::size_t kWord = sizeof(Remote);
  const auto count = read_value<std::uint64_t>(task, stack);
  const auto null = count ? scan(task, stack + (*count + 2) * kWord, kWord) : count.error();
  const auto type = null ? scan(task, *null + kWord, sizeof(Elf64_auxv_t), AT_SYSINFO_EHDR) : null;
  const auto entry = type ? read_value<Elf64_auxv_t>(task, *type) : type.error();
  return entry && (entry->a_type == AT_NULL ||
                   write_bytes(task, *type, bytes_of(Elf64_auxv_t{.a_type = AT_IGNORE})));
}

}  // namespace aca::vdso
