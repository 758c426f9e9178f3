#pragma once

#include <map>
#include <vector>

#include "aca/calls/holdings.h"
#include "mark_store.h"

namespace aca {

// Takes marks from a process to all that it holds open for writing, from there to each process that
// holds the same for reading, and so on. Every task must stand still meanwhile.
class Spread {
 public:
  // With `is_exec`, only what an exec leaves open counts for the `origin`.
  Spread(MarkStore& store, const Caller& origin, std::string_view call, bool is_exec);

  void to_process(const Caller& process, const Marks& marks);
  void to_file(const FileId& file, const Marks& marks);
  // Until nothing gains any more.
  void finish();

 private:
  struct Holder {
    const Caller* caller;
    std::vector<Holding> holdings;
  };

  void pass_on(const Holder& writer);

  MarkStore& store_;
  std::string_view call_;
  std::map<pid_t, Holder> holders_;
  std::vector<const Holder*> pending_;
};

}  // namespace aca
