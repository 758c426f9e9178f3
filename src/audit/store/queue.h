#pragma once

#include <condition_variable>
#include <cstddef>
#include <cstdint>
#include <mutex>
#include <vector>

#include "aca/audit/audit_log.h"

namespace aca::audit {

struct Batch {
  std::vector<Record> records;
  std::vector<ProcessStep> steps;

  bool empty() const { return records.empty() && steps.empty(); }
};

// Carries entries from any thread to the writer, which it wakes at most twice for a batch.
// It is bounded in bytes: when it is full, `push` waits.
class Queue {
 public:
  explicit Queue(Commit commit) : commit_(commit) {}

  void push(Record&& record);
  void push(ProcessStep&& step);
  // From now on `push` does nothing, and nobody waits.
  void close();

  // Says that `batch` is committed, and waits to fill it anew. False once closed and drained.
  bool exchange(Batch& batch);

 private:
  template <typename Entry>
  void add(std::vector<Entry>& entries, Entry& entry, std::size_t size);

  const Commit commit_;
  std::mutex mutex_;
  std::condition_variable has_work_;
  std::condition_variable has_moved_;
  Batch waiting_;
  std::size_t bytes_ = 0;
  std::uint64_t batches_taken_ = 0;
  std::uint64_t batches_committed_ = 0;
  bool closed_ = false;
};

}  // namespace aca::audit
