#include "command.h"

#include <linux/seccomp.h>
#include <sys/prctl.h>
#include <sys/syscall.h>

#include <algorithm>
#include <cstdlib>

#include <fmt/core.h>

#include "aca/accel/listener.h"
#include "aca/base/bytes.h"
#include "aca/base/path.h"
#include "aca/calls/filter.h"
#include "identity.h"

namespace aca {
namespace {

// Searched for beforehand, as a shell does, so that one exec is judged and not one for each place.
std::optional<std::string> find_program(const std::string& name) {
  if (name.find('/') != std::string::npos) {
    return name;
  }
  const char* variable = std::getenv("PATH");
  const std::string places = variable != nullptr ? variable : "/usr/local/bin:/usr/bin:/bin";
  std::optional<std::string> unusable;
  for (std::size_t start = 0, end = 0; start <= places.size() && !name.empty(); start = end + 1) {
    end = std::min(places.find(':', start), places.size());
    std::string path = join_path(end == start ? "." : places.substr(start, end - start), name);
    if (const auto info = stat_at(AT_FDCWD, path); info && info->is_regular()) {
      if (::access(path.c_str(), X_OK) == 0) {
        return path;
      }
      unusable = unusable.value_or(path);
    }
  }
  return unusable;
}

std::vector<std::string> passed_environment(const Setup& setup) {
  if (const std::optional<Account>& user = setup.options.user) {
    ::setenv("HOME", user->home.c_str(), 1);
    ::setenv("USER", user->name.c_str(), 1);
    ::setenv("LOGNAME", user->name.c_str(), 1);
  }
  constexpr std::string_view kOwnVariable = "ACARUN_POLICY";
  std::vector<std::string> entries;
  for (char** next = environ; *next != nullptr; ++next) {
    const std::string_view entry = *next;
    const std::string_view name = entry.substr(0, entry.find('='));
    if (name != kOwnVariable && setup.policy.passes_variable(name)) {
      entries.emplace_back(entry);
    }
  }
  if (const std::string title = setup.policy_title(); !title.empty()) {
    entries.push_back(fmt::format("{}={}", kOwnVariable, title));
  }
  return entries;
}

std::vector<char*> as_array(const std::vector<std::string>& strings) {
  std::vector<char*> pointers;
  pointers.reserve(strings.size() + 1);
  for (const std::string& text : strings) {
    pointers.push_back(const_cast<char*>(text.c_str()));
  }
  pointers.push_back(nullptr);
  return pointers;
}

void enter_lane(const Setup& setup, const Channel& supervisor) {
  if (setup.landlock) {
    setup.landlock->enter();
  }
  if (const Fd listener = setup.notifies ? Listener::install(build_notifying_filter()) : Fd()) {
    supervisor.send_descriptor(listener);
  }
}

void confine(const Setup& setup, std::vector<sock_filter>& filter, const Channel& supervisor) {
  if (!setup.allows_setuid && ::prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) != 0) {
    throw_errno("cannot set no_new_privs");
  }
  enter_lane(setup, supervisor);
  const sock_fprog program{static_cast<unsigned short>(filter.size()), filter.data()};
  // Before Linux 5.16, a filter also switched on slow speculation barriers unless told not to.
  if (::syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER, SECCOMP_FILTER_FLAG_SPEC_ALLOW, &program) !=
      0) {
    throw_errno("cannot install the seccomp filter");
  }
}

}  // namespace

int become_command(const Setup& setup, const InheritedState& inherited, const Channel& supervisor) {
  assume_identity(setup);
  // Yama lets only an ancestor trace, unless told. Without Yama this fails, harmlessly.
  ::prctl(PR_SET_PTRACER, setup.needs.supervisor, 0, 0, 0);
  supervisor.send(::getpid());

  const std::string& name = setup.options.command.front();
  const std::optional<std::string> path = find_program(name);
  const std::vector<std::string> environment = passed_environment(setup);
  std::vector<sock_filter> filter = build_filter(setup.needs);
  if (!supervisor.receive<bool>()) {
    return kOwnFailure;  // It has said why.
  }
  if (!path) {
    setup.console.error(fmt::format("{}: command not found", escape(name)));
    return kNotFound;
  }

  inherited.restore();
  confine(setup, filter, supervisor);
  inherited.restore_signal_mask();
  // With a slash in the path this searches nothing, but still gives a bare script to the shell.
  ::execvpe(path->c_str(), as_array(setup.options.command).data(), as_array(environment).data());
  const int error = errno;
  setup.console.error(fmt::format("cannot run {}: {}", escape(name), describe_errno(error)));
  return error == ENOENT || error == ENOTDIR ? kNotFound : kCannotRun;
}

}  // namespace aca
