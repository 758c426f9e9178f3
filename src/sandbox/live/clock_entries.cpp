#include "clock_entries.h"

#include <algorithm>

#include <fmt/core.h>

#include "aca/base/bytes.h"
#include "aca/base/path.h"
#include "aca/policy/when.h"

namespace aca {
namespace {

std::string seconds_text(const ClockOffset& offset) {
  return fmt::format("{:+}", std::chrono::round<std::chrono::seconds>(offset.amount()).count());
}

ClockOffset offset_from(std::string_view seconds) {
  const bool has_sign = seconds.find_first_of("+-") == 0;
  const std::string_view digits = seconds.substr(has_sign ? 1 : 0);
  if (digits.empty() || digits.find_first_not_of("0123456789") != std::string_view::npos) {
    throw Error(fmt::format("'{}' is not a number of seconds", escape(seconds)));
  }
  return ClockOffset(parse_clock_offset(fmt::format("{}{}s", has_sign ? "" : "+", seconds)));
}

}  // namespace

void ClockEntries::add(const std::string& command, std::string_view seconds) {
  if (!offsets_.try_emplace(command, offset_from(seconds)).second) {
    throw Error(escape(command) + " has an offset already; --timeset changes it");
  }
  move_all_clocks();
}

void ClockEntries::set(const std::string& command, std::string_view seconds) {
  get(command);
  offsets_[command] = offset_from(seconds);
  move_all_clocks();
}

std::string ClockEntries::get(const std::string& command) const {
  const auto found = offsets_.find(command);
  if (found == offsets_.end()) {
    throw Error(escape(command) + " has no offset; --timeadd gives it one");
  }
  return seconds_text(found->second);
}

void ClockEntries::remove(const std::string& command) {
  get(command);
  offsets_.erase(command);
  move_all_clocks();
}

void ClockEntries::clear() {
  offsets_.clear();
  move_all_clocks();
}

std::string ClockEntries::describe() const {
  std::string text = offsets_.empty() ? "Time offsets\n  none\n" : "Time offsets\n";
  for (const auto& [command, offset] : offsets_) {
    text += fmt::format("  {}  {}\n", escape(command), seconds_text(offset));
  }
  return text;
}

void ClockEntries::admit(Caller& caller, const ExpectedProgram& program) const {
  ProcessFacts& process = caller.process();
  // The env of a script's first line starts the program that runs the script.
  if (!std::exchange(process.hands_names_on, false)) {
    process.names.clear();
  }
  for (const Object* file : {program.named, program.binary}) {
    if (file != nullptr) {
      process.names.insert(process.names.end(), file->links.begin(), file->links.end());
      process.names.push_back(file->path);
    }
  }
  process.hands_names_on = program.binary != program.named && caller.executable().ends_with("/env");
  process.ruled_offset = process.clock.offset();
  move_clock(caller);
}

void ClockEntries::move_clock(const Caller& caller) const {
  ProcessFacts& process = caller.process();
  ClockOffset wanted = process.ruled_offset;
  for (const std::string& name : process.names) {
    const auto by_path = offsets_.find(name);
    const auto found = by_path != offsets_.end() ? by_path : offsets_.find(leaf_of(name));
    if (found != offsets_.end()) {
      wanted = found->second;
      break;
    }
  }
  if (wanted.amount() != process.clock.offset().amount()) {
    process.clock.move(caller.task(), wanted);
  }
}

// Thread by thread, since the first may have exited.
void ClockEntries::move_all_clocks() const {
  for (const Task* task : tasks_.all()) {
    const Caller& caller = callers_.of(*task);
    // One that is between two programs gets its clock from `admit`.
    if (!caller.is_free && !(task->visit && task->visit->has_new_program())) {
      move_clock(caller);
    }
  }
}

}  // namespace aca
