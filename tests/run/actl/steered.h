#pragma once

#include <string>

#include "support/harness.h"

namespace aca::test {

inline bool has(const std::string& text, std::string_view part) {
  return text.find(part) != std::string::npos;
}

// A bash that is left running under acarun --name demo.
class Steered {
 public:
  explicit Steered(const Scratch& scratch, const Words& options = {})
      : scratch_(scratch),
        shell_(scratch.start(Words{program("acarun"), "--name", "demo", "-o", scratch.log()} +
                             options + Words{"--", "bash"})) {
    inside("exec 2>&1");
  }

  // Has the shell run one line, and gives what that prints.
  std::string inside(const std::string& line) {
    begin(line);
    return output();
  }
  void begin(const std::string& line) { shell_.write(line + "\necho '<done>'\n"); }
  std::string output() {
    const std::string text = shell_.await_output("<done>\n");
    return text.substr(0, text.rfind("<done>"));
  }

  std::string run_tracee(const Words& arguments) {
    std::string line;
    for (const std::string& part : tracee(arguments)) {
      line += "'" + part + "' ";
    }
    // From a pipe, bash reads byte by byte.
    return inside(". " + scratch_.write("command", line));
  }
  // That of the last raw call.
  std::string result_of(const Words& calls) {
    std::string text = run_tracee(calls);
    text.pop_back();
    return text.substr(text.rfind('\n') + 1);
  }

  Finished attempt(const Words& arguments) const {
    return scratch_.run(Words{program("actl")} + arguments);
  }
  // It has to succeed.
  std::string actl(const Words& arguments) const {
    const Finished run = attempt(arguments);
    CAPTURE(arguments, run);
    REQUIRE(run.status == 0);
    return run.out;
  }

  std::string socket() { return inside("printf %s \"$XDG_RUNTIME_DIR/acarun/demo\""); }
  Process& process() { return shell_; }
  Finished end() { return shell_.wait(); }

 private:
  const Scratch& scratch_;
  Process shell_;
};

}  // namespace aca::test
