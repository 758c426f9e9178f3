#include "support/process.h"

#include <fcntl.h>
#include <poll.h>
#include <pty.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <csignal>
#include <map>
#include <ostream>
#include <thread>

#define BOOST_PROCESS_USE_STD_FS
#if __has_include(<boost/process/v1/child.hpp>)
#include <boost/process/v1/child.hpp>
namespace process = boost::process::v1;
#else
#include <boost/process/child.hpp>
namespace process = boost::process;
#endif
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "aca/base/files.h"
#include "support/programs.h"

namespace aca::test {
namespace {

using Clock = std::chrono::steady_clock;
constexpr std::chrono::seconds kTimeLimit(120);
constexpr std::chrono::seconds kPollingLimit(20);

struct Channel {
  Fd ours, theirs;
};

Channel make_pipe(bool we_write) {
  std::array<int, 2> ends{};
  if (::pipe2(ends.data(), O_CLOEXEC) != 0) {
    throw_errno("pipe");
  }
  return {Fd(ends[we_write ? 1 : 0]), Fd(ends[we_write ? 0 : 1])};
}

Channel make_terminal() {
  int master = -1;
  int slave = -1;
  const winsize size{.ws_row = 24, .ws_col = 80};
  if (::openpty(&master, &slave, nullptr, nullptr, &size) != 0) {
    throw_errno("openpty");
  }
  return {Fd(master), Fd(slave)};
}

Channel copy_of(const Channel& channel) {
  return {Fd(::dup(channel.ours.get())), Fd(::dup(channel.theirs.get()))};
}

Words without_repeats(const Words& environment) {
  std::map<std::string, std::string> by_name;
  for (const std::string& entry : environment) {
    by_name[entry.substr(0, entry.find('='))] = entry;
  }
  Words entries;
  for (const auto& [name, entry] : by_name) {
    entries.push_back(entry);
  }
  return entries;
}

std::vector<char*> pointers_to(Words& words) {
  std::vector<char*> pointers;
  for (std::string& word : words) {
    pointers.push_back(word.data());
  }
  pointers.push_back(nullptr);
  return pointers;
}

// Boost's own initializers rewrite quotes in arguments and need libboost_filesystem.
struct ChildSetup : process::detail::handler {
  const Launch* launch;
  std::string program;
  std::vector<char*> arguments, environment;
  std::array<int, 3> streams;

  template <typename Executor>
  void on_setup(Executor& executor) const {
    executor.exe = program.c_str();
    executor.cmd_line = arguments.data();
    executor.env = const_cast<char**>(environment.data());
  }

  template <typename Executor>
  void on_exec_setup(Executor& executor) const {
    if (!prepare()) {
      executor.set_error(std::error_code(errno, std::system_category()), "preparing the child");
      ::_exit(1);
    }
  }

  bool prepare() const {
    // Whoever started the tests may have left signals ignored and descriptors open.
    for (int number = 1; number < NSIG; ++number) {
      std::signal(number, SIG_DFL);
    }
    ::close_range(3, ~0U, CLOSE_RANGE_CLOEXEC);
    return ::setsid() >= 0 && ::dup2(streams[0], 0) >= 0 && ::dup2(streams[1], 1) >= 0 &&
           ::dup2(streams[2], 2) >= 0 && (!launch->terminal || ::ioctl(0, TIOCSCTTY, 0) == 0) &&
           (launch->directory.empty() || ::chdir(launch->directory.c_str()) == 0);
  }
};

// Takes what `source` has ready, and closes it at its end.
void drain(Fd& source, std::string& text) {
  std::array<char, 65536> buffer;
  pollfd ready{.fd = source.get(), .events = POLLIN};
  while (source && ::poll(&ready, 1, 0) > 0) {
    const ssize_t count = ::read(source.get(), buffer.data(), buffer.size());
    if (count > 0) {
      text.append(buffer.data(), static_cast<std::size_t>(count));
    } else {
      source.reset();
    }
  }
}

// What follows the command name in /proc/PID/stat: the state, the parent and so on.
std::string stat_fields(const std::string& pid) {
  const auto text = read_file("/proc/" + pid + "/stat");
  return text && !text->empty() ? text->substr(text->rfind(')') + 2) : "";
}

}  // namespace

Words operator+(Words first, const Words& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

std::ostream& operator<<(std::ostream& stream, const Finished& finished) {
  return stream << fmt::format("status {}, signal {}\nout: {}\nerr: {}", finished.status,
                               finished.signal, finished.out, finished.err);
}

struct Process::Child : process::child {
  using process::child::child;
};

Process::Process(const Words& command, const Launch& launch)
    : name_(fmt::format("{}", fmt::join(command, " "))), terminal_(launch.terminal) {
  Channel input = terminal_ ? make_terminal() : make_pipe(true);
  Channel output = terminal_ ? copy_of(input) : make_pipe(false);
  Channel errors = terminal_ ? Channel{Fd(), Fd(::dup(input.theirs.get()))} : make_pipe(false);
  Words arguments = command;
  Words environment = without_repeats(launch.environment);
  const std::string& name = command.at(0);
  ChildSetup setup{{},
                   &launch,
                   name.find('/') == std::string::npos ? find_tool(name).value_or(name) : name,
                   pointers_to(arguments),
                   pointers_to(environment),
                   {input.theirs.get(), output.theirs.get(), errors.theirs.get()}};
  child_ = std::make_unique<Child>(setup);
  ended_.reset(static_cast<int>(::syscall(SYS_pidfd_open, pid(), 0)));
  if (!ended_) {
    throw_errno("pidfd_open");
  }
  input_ = std::move(input.ours);
  output_ = std::move(output.ours);
  errors_ = std::move(errors.ours);
}

Process::~Process() {
  // Until it is reaped, the child's id cannot name any other group.
  if (ended_) {
    ::kill(-pid(), SIGKILL);
    std::error_code ignored;
    child_->wait(ignored);
  }
}

pid_t Process::pid() const {
  return child_->id();
}

void Process::signal(int number) const {
  if (!ended_ || ::kill(pid(), number) != 0) {
    throw Error(fmt::format("cannot signal `{}`", name_));
  }
}

void Process::write(std::string_view input) const {
  if (!write_all(input_.get(), input)) {
    throw_errno(fmt::format("writing to `{}`", name_));
  }
}

void Process::resize(unsigned short rows, unsigned short columns) const {
  const winsize size{.ws_row = rows, .ws_col = columns};
  if (::ioctl(input_.get(), TIOCSWINSZ, &size) != 0) {
    throw_errno("resizing the terminal");
  }
}

void Process::pump(const std::function<bool()>& done) {
  const auto deadline = Clock::now() + kTimeLimit;
  for (bool ended = false; !ended && !done();) {
    if (Clock::now() > deadline) {
      throw Error(fmt::format("`{}` timed out\nout: {}\nerr: {}", name_, result_.out, result_.err));
    }
    std::array<pollfd, 3> sources{
        {{ended_.get(), POLLIN, 0}, {output_.get(), POLLIN, 0}, {errors_.get(), POLLIN, 0}}};
    ::poll(sources.data(), sources.size(), 1000);
    ended = !ended_ || sources[0].revents != 0;
    drain(output_, result_.out);
    drain(errors_, result_.err);
  }
}

std::string Process::await_output(std::string_view text) {
  const auto found = [&] { return result_.out.find(text, matched_) != std::string::npos; };
  pump(found);
  if (!found()) {
    throw Error(fmt::format("`{}` ended without printing '{}'\nout: {}\nerr: {}", name_, text,
                            result_.out, result_.err));
  }
  const std::size_t start = matched_;
  matched_ = result_.out.find(text, start) + text.size();
  return result_.out.substr(start, matched_ - start);
}

Finished Process::wait() {
  if (!terminal_) {
    close_input();
  }
  pump([] { return false; });
  child_->wait();
  ended_.reset();
  const int status = child_->native_exit_code();
  if (WIFSIGNALED(status)) {
    result_.signal = WTERMSIG(status);
  } else {
    result_.status = WEXITSTATUS(status);
  }
  return result_;
}

bool eventually(const std::function<bool()>& condition) {
  const auto deadline = Clock::now() + kPollingLimit;
  while (!condition()) {
    if (Clock::now() > deadline) {
      return false;
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
  }
  return true;
}

char process_state(pid_t pid) {
  return stat_fields(std::to_string(pid))[0];
}

bool is_alive(pid_t pid) {
  const char state = process_state(pid);
  return state != 0 && state != 'Z' && state != 'X';
}

std::vector<pid_t> children_of(pid_t pid) {
  std::vector<pid_t> children;
  const auto names = list_directory(AT_FDCWD, "/proc");
  for (const std::string& name : *names) {
    const std::string fields = std::isdigit(name[0]) != 0 ? stat_fields(name) : "";
    if (!fields.empty() && std::stoi(fields.substr(2)) == pid) {
      children.push_back(std::stoi(name));
    }
  }
  return children;
}

}  // namespace aca::test
