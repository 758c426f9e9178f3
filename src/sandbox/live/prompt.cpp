#include "prompt.h"

#include <sys/ioctl.h>
#include <sys/sysmacros.h>

#include <algorithm>
#include <cstdio>

#include "aca/trace/proc.h"

namespace aca {
namespace {

constexpr std::string_view kChoices = "acarun: allow it? n no, y once, a for the rest of the run: ";
constexpr char kControlC = 3;

bool leaves_input_alone(std::uint64_t request) {
  constexpr std::array<std::uint64_t, 6> kHarmless{TCGETS,    TIOCGWINSZ, TIOCGPGRP,
                                                   TIOCSPGRP, FIONBIO,    FIOCLEX};
  return std::ranges::count(kHarmless, request) > 0;
}

// Only a whole line counts. A program can make the terminal send text, but no line end.
std::optional<Decision> decision_in(std::string_view line) {
  if (line == "y\n" || line == "yes\n") {
    return Decision::Once;
  }
  if (line == "a\n" || line == "always\n") {
    return Decision::Always;
  }
  const bool declines = line == "\n" || line == "n\n" || line == "no\n" || !line.ends_with('\n');
  return declines ? std::optional(Decision::No) : std::nullopt;
}

}  // namespace

SharedTerminal::SharedTerminal(int descriptor) : descriptor_(descriptor) {
  unsigned int device = 0;
  if (::ioctl(descriptor, TIOCGDEV, &device) != 0) {
    throw_errno("--ask cannot tell which terminal this is");
  }
  device_ = device;
}

bool SharedTerminal::is_disturbed_by(const Plan& plan) const {
  // With /dev/tty, /dev/console and /dev/tty0, which can stand for it.
  const std::array<dev_t, 4> devices{device_, makedev(5, 0), makedev(5, 1), makedev(4, 0)};
  return std::ranges::any_of(plan.requests, [&](const Request& request) {
    return (request.operation == Operation::ReadData ||
            (request.operation == Operation::Ioctl && !leaves_input_alone(request.number))) &&
           request.object->info && S_ISCHR(request.object->info->mode) &&
           std::ranges::count(devices, request.object->info->special_device) > 0;
  });
}

// From another session, only /proc tells.
bool SharedTerminal::is_in_foreground(pid_t front, const TaskTable& tasks) {
  const auto line = read_file(proc_path(front, "stat"));
  pid_t owner = 0;
  // NOLINTNEXTLINE(bugprone-unchecked-string-to-number-conversion): the kernel wrote them.
  if (!line || std::sscanf(&line->at(line->rfind(')')), ") %*c %*d %*d %*d %*d %d", &owner) != 1) {
    return false;
  }
  return ::getpgid(front) == owner || std::ranges::any_of(tasks.all(), [&](const Task* task) {
           return ::getpgid(task->pid) == owner;
         });
}

Prompt::Prompt(const SharedTerminal& terminal, const std::string& denial)
    : terminal_(terminal.descriptor()) {
  if (::tcgetattr(terminal_, &former_) != 0) {
    return;
  }
  // Nothing of the program's own settings is kept that could turn one key into another.
  termios plain = former_;
  plain.c_iflag = ICRNL;
  plain.c_oflag = OPOST | ONLCR;
  plain.c_lflag = ICANON | ECHO | ECHOE | ECHOCTL;
  std::ranges::fill(plain.c_cc, _POSIX_VDISABLE);
  plain.c_cc[VERASE] = CERASE;
  plain.c_cc[VEOF] = CEOF;
  plain.c_cc[VEOL] = kControlC;
  is_set_up_ = ::tcsetattr(terminal_, TCSANOW, &plain) == 0 && ::tcflush(terminal_, TCIFLUSH) == 0;
  ::tcflow(terminal_, TCOON);
  say("\nacarun: denied " + denial + '\n' + std::string(kChoices));
}

Prompt::~Prompt() {
  if (is_set_up_) {
    say(is_answered_ ? "" : "\nacarun: no answer, so no\n");
    ::tcflush(terminal_, TCIFLUSH);
    ::tcsetattr(terminal_, TCSANOW, &former_);
  }
}

std::optional<Decision> Prompt::poll() {
  std::array<char, 4096> line{};
  const ssize_t length = is_set_up_ ? ::read(terminal_, line.data(), line.size()) : 0;
  if (length < 0 && errno == EAGAIN) {
    return std::nullopt;
  }
  const auto decision = decision_in({line.data(), static_cast<std::size_t>(std::max(length, 0L))});
  is_answered_ = decision.has_value();
  say(is_answered_ ? "" : kChoices);
  return decision;
}

// The descriptor never blocks, so a terminal that takes no output loses the text.
void Prompt::say(std::string_view text) const {
  write_all(terminal_, text);
}

}  // namespace aca
