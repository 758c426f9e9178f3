#include "typing.h"

#include <termios.h>
#include <unistd.h>

#include "aca/base/files.h"

namespace aca::actl {
namespace {

constexpr char kInterruptKey = 3;

// Ctrl-C ends the line rather than the process, which would leave the echo off.
std::string read_hidden(std::string_view prompt, const termios& usual) {
  termios hidden = usual;
  hidden.c_lflag = (hidden.c_lflag & ~tcflag_t{ECHO | ISIG}) | ECHONL;
  hidden.c_cc[VEOL] = kInterruptKey;
  ::tcsetattr(STDIN_FILENO, TCSAFLUSH, &hidden);
  write_all(STDERR_FILENO, prompt);
  const std::optional<std::string> line = read_line();
  ::tcsetattr(STDIN_FILENO, TCSANOW, &usual);
  if (!line) {
    throw Error("no password was given");
  }
  return *line;
}

}  // namespace

void print(std::string_view text) {
  if (!write_all(STDOUT_FILENO, text)) {
    throw_errno("cannot write the output");
  }
}

std::optional<std::string> read_line() {
  std::string line;
  char byte = 0;
  while (::read(STDIN_FILENO, &byte, 1) == 1 && byte != '\n' && byte != kInterruptKey) {
    line += byte;
  }
  if (byte == kInterruptKey || (line.empty() && byte != '\n')) {
    return std::nullopt;
  }
  if (line.ends_with('\r')) {
    line.pop_back();
  }
  return line;
}

std::string read_password(bool is_new) {
  termios usual{};
  if (::tcgetattr(STDIN_FILENO, &usual) != 0) {
    return read_line().value_or("");
  }
  std::string password = read_hidden("Password: ", usual);
  if (is_new && read_hidden("Again: ", usual) != password) {
    throw Error("the two passwords differ");
  }
  return password;
}

}  // namespace aca::actl
