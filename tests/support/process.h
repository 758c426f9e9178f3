#pragma once

#include <sys/types.h>

#include <functional>
#include <iosfwd>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "aca/base/fd.h"

namespace aca::test {

using Words = std::vector<std::string>;

Words operator+(Words first, const Words& second);

struct Launch {
  std::string directory;
  // NAME=VALUE. Of two with one name, the later counts.
  Words environment;
  // Makes a new pty the controlling terminal and all three streams; its output arrives in `out`.
  bool terminal = false;
};

struct Finished {
  int status = -1;  // Stays -1 after death by a signal.
  int signal = 0;
  std::string out;
  std::string err;
};

std::ostream& operator<<(std::ostream& stream, const Finished& finished);

// A child in a session of its own, killed at destruction if it still runs. Every wait has a
// generous time limit, and throws when that has passed.
class Process {
 public:
  Process(const Words& command, const Launch& launch);
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process();

  pid_t pid() const;
  void signal(int number) const;
  void write(std::string_view input) const;
  void close_input() { input_.reset(); }
  void resize(unsigned short rows, unsigned short columns) const;

  // Returns the standard output from the end of the last match to the end of this one.
  std::string await_output(std::string_view text);
  // Closes the input first, unless it is a terminal.
  Finished wait();

 private:
  struct Child;

  // Collects output until `done` holds or the process has ended.
  void pump(const std::function<bool()>& done);

  std::string name_;
  bool terminal_;
  Fd input_, output_, errors_, ended_;
  std::unique_ptr<Child> child_;
  Finished result_;
  std::size_t matched_ = 0;
};

// Polls until `condition` holds; false if it still does not after a long while.
bool eventually(const std::function<bool()>& condition);

// The letter that ps shows, or 0 if there is no such process.
char process_state(pid_t pid);
bool is_alive(pid_t pid);
std::vector<pid_t> children_of(pid_t pid);

}  // namespace aca::test
