#pragma once

#include <map>
#include <string>

#include "aca/calls/plan.h"

namespace aca {

// The clock offsets that actl has given to commands. Each method throws if it cannot do as asked.
class ClockEntries {
 public:
  ClockEntries(TaskTable& tasks, Callers& callers) : tasks_(tasks), callers_(callers) {}

  // A command is a program's file name or its absolute path.
  void add(const std::string& command, std::string_view seconds);
  void set(const std::string& command, std::string_view seconds);
  std::string get(const std::string& command) const;
  void remove(const std::string& command);
  void clear();

  std::size_t size() const { return offsets_.size(); }
  std::string describe() const;

  // For a new program that has been given the clock of its rule or of the run.
  void admit(Caller& caller, const ExpectedProgram& program) const;

 private:
  void move_clock(const Caller& caller) const;
  void move_all_clocks() const;

  TaskTable& tasks_;
  Callers& callers_;
  std::map<std::string, ClockOffset, std::less<>> offsets_;
};

}  // namespace aca
