#pragma once

#include <string>
#include <string_view>
#include <utility>

namespace aca {

// A command's own messages: on standard error, behind its name. Callers escape untrusted text.
class Console {
 public:
  explicit Console(std::string command, bool quiet = false)
      : command_(std::move(command)), quiet_(quiet) {}

  void error(std::string_view message) const;
  // Left out when quiet.
  void note(std::string_view message) const;

 private:
  std::string command_;
  bool quiet_;
};

// True on a terminal, unless NO_COLOR is set.
bool wants_colour(int descriptor);

}  // namespace aca
