#pragma once

#include <optional>

#include "recorder.h"
#include "reporter.h"
#include "ruling.h"

namespace aca {

// Takes one ruling to the log and the user, once its call has a result. If the task dies first,
// the call counts as interrupted.
class WriteUp {
 public:
  WriteUp(Recorder& recorder, Reporter& reporter, Ruling ruling)
      : recorder_(recorder), reporter_(reporter), ruling_(std::move(ruling)) {}
  WriteUp(const WriteUp&) = delete;
  WriteUp& operator=(const WriteUp&) = delete;
  ~WriteUp() { publish(std::nullopt); }

  const Ruling& ruling() const { return ruling_; }
  // The call has turned out not to be allowed after all.
  void deny(Denial denial);
  // Throws if the log has failed.
  void close(const Task& task, long result);
  // The call will be judged again.
  void discard();

 private:
  void publish(std::optional<long> result);

  Recorder& recorder_;
  Reporter& reporter_;
  Ruling ruling_;
};

}  // namespace aca
