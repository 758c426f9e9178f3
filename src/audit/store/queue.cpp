#include "store/queue.h"

#include <utility>

namespace aca::audit {
namespace {

constexpr std::size_t kQueueCapacity = 4 << 20;
constexpr std::size_t kFullBatch = kQueueCapacity / 4;
// Leaves the rest of the promised 100 ms for the commit.
constexpr std::chrono::milliseconds kGatheringTime{50};

std::size_t size_of_words(const std::vector<std::string>& words) {
  std::size_t size = words.capacity() * sizeof(std::string);
  for (const std::string& word : words) {
    size += word.capacity();
  }
  return size;
}

std::size_t size_of_strings(const auto&... strings) {
  return (strings.capacity() + ...);
}

}  // namespace

void Queue::push(Record&& record) {
  add(waiting_.records, record,
      size_of_strings(record.exe, record.path, record.path2, record.rule, record.tag, record.domain,
                      record.label, record.info, record.detail) +
          (record.argv ? size_of_words(*record.argv) : 0) +
          (record.env ? size_of_words(*record.env) : 0));
}

void Queue::push(ProcessStep&& step) {
  add(waiting_.steps, step, size_of_strings(step.exe, step.cwd) + size_of_words(step.argv));
}

template <typename Entry>
void Queue::add(std::vector<Entry>& entries, Entry& entry, std::size_t size) {
  std::unique_lock lock(mutex_);
  has_moved_.wait(lock, [&] { return closed_ || bytes_ < kQueueCapacity; });
  if (closed_) {
    return;
  }
  entries.push_back(std::move(entry));
  const std::size_t before = std::exchange(bytes_, bytes_ + sizeof(Entry) + size);
  if (before == 0 || (before < kFullBatch && bytes_ >= kFullBatch)) {
    has_work_.notify_one();
  }
  if (commit_ == Commit::EachRecord) {
    const std::uint64_t own_batch = batches_taken_ + 1;
    has_moved_.wait(lock, [&] { return closed_ || batches_committed_ >= own_batch; });
  }
}

void Queue::close() {
  const std::lock_guard lock(mutex_);
  closed_ = true;
  has_work_.notify_one();
  has_moved_.notify_all();
}

bool Queue::exchange(Batch& batch) {
  batch.records.clear();
  batch.steps.clear();
  std::unique_lock lock(mutex_);
  batches_committed_ = batches_taken_;
  has_moved_.notify_all();
  has_work_.wait(lock, [&] { return closed_ || bytes_ > 0; });
  if (commit_ == Commit::InBatches) {
    has_work_.wait_for(lock, kGatheringTime, [&] { return closed_ || bytes_ >= kFullBatch; });
  }
  std::swap(batch, waiting_);
  bytes_ = 0;
  ++batches_taken_;
  has_moved_.notify_all();
  return !batch.empty();
}

}  // namespace aca::audit
