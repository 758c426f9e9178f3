#pragma once

#include <functional>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "denial_list.h"
#include "setup.h"

namespace aca {

struct Task;

// Tells the user about denials, and what to do about them.
class Reporter {
 public:
  explicit Reporter(const Setup& setup) : setup_(setup) {}

  // Says which policy a shell is under.
  void greet() const;
  void add(const Denial& denial);
  // Said at once, but only the first time.
  void explain(const std::string& text);
  void note_start() { has_started_ = true; }
  // A loader that misses a library exits with 127.
  void note_exit(const std::string& program, int wait_status);

  // What is to be said at once waits while the terminal is raw: a program is drawing on it.
  bool is_holding_back() const { return !unsaid_.empty() || !unsaid_explanations_.empty(); }
  void catch_up();

  void summarise(int exit_status);
  bool has_started() const { return has_started_; }
  bool has_denials() const { return !all_.empty(); }

  static std::string describe(const Denial& denial);

  // Hears of each ruling whose call is over, if set.
  std::function<void(const Task&, const Ruling&)> on_ruling;

 private:
  void say_the_unsaid();
  void say(const DenialList& denials) const;
  void find_unseen_libraries(const std::string& program);
  void advise(const Console& console) const;

  const Setup& setup_;
  DenialList all_;
  // Those that have kept a program from starting. They are never crowded out by the others.
  DenialList vital_;
  std::optional<Denial> last_library_;
  std::set<std::string> examined_programs_;
  DenialList unsaid_;
  std::vector<std::string> unsaid_explanations_;
  std::set<std::string> explained_;
  bool has_started_ = false;
};

}  // namespace aca
