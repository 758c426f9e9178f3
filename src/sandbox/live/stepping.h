#pragma once

#include "aca/trace/task_table.h"

namespace aca {

// Brings reads and writes before the judge although the filter lets them pass, by stopping every
// task at every call. It costs nothing once it is off again.
class Stepping {
 public:
  explicit Stepping(TaskTable& tasks) : tasks_(tasks) {}
  Stepping(const Stepping&) = delete;
  Stepping& operator=(const Stepping&) = delete;
  ~Stepping() { stop(); }

  // Reads that are waiting begin again, to be judged anew.
  void start();
  void stop() { tasks_.stepped_calls = nullptr; }
  // Whether no task can still make a call unseen.
  bool has_taken_hold() const;

 private:
  TaskTable& tasks_;
  Clock::time_point started_;
};

}  // namespace aca
