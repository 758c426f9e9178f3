#include "aca/calls/flag_text.h"

#include <fcntl.h>
#include <sched.h>

#include <array>
#include <csignal>
#include <cstring>

#include <fmt/core.h>

#include "aca/trace/arch.h"

namespace aca {
namespace {

constexpr auto kStatusFlagNames = std::to_array<FlagName>({
    {O_CREAT, "O_CREAT"},
    {O_EXCL, "O_EXCL"},
    {O_NOCTTY, "O_NOCTTY"},
    {O_TRUNC, "O_TRUNC"},
    {O_APPEND, "O_APPEND"},
    {O_NONBLOCK, "O_NONBLOCK"},
    {O_SYNC, "O_SYNC"},
    {O_DSYNC, "O_DSYNC"},
    {O_ASYNC, "O_ASYNC"},
    {O_DIRECT, "O_DIRECT"},
    {arch::kLargeFile, "O_LARGEFILE"},
    {O_TMPFILE, "O_TMPFILE"},
    {O_DIRECTORY, "O_DIRECTORY"},
    {O_NOFOLLOW, "O_NOFOLLOW"},
    {O_NOATIME, "O_NOATIME"},
    {O_CLOEXEC, "O_CLOEXEC"},
});

constexpr auto kCloneFlagNames = std::to_array<FlagName>({
    {CLONE_VM, "CLONE_VM"},
    {CLONE_FS, "CLONE_FS"},
    {CLONE_FILES, "CLONE_FILES"},
    {CLONE_SIGHAND, "CLONE_SIGHAND"},
    {CLONE_PIDFD, "CLONE_PIDFD"},
    {CLONE_PTRACE, "CLONE_PTRACE"},
    {CLONE_VFORK, "CLONE_VFORK"},
    {CLONE_PARENT, "CLONE_PARENT"},
    {CLONE_NEWNS, "CLONE_NEWNS"},
    {CLONE_SYSVSEM, "CLONE_SYSVSEM"},
    {CLONE_SETTLS, "CLONE_SETTLS"},
    {CLONE_PARENT_SETTID, "CLONE_PARENT_SETTID"},
    {CLONE_CHILD_CLEARTID, "CLONE_CHILD_CLEARTID"},
    {CLONE_UNTRACED, "CLONE_UNTRACED"},
    {CLONE_CHILD_SETTID, "CLONE_CHILD_SETTID"},
    {CLONE_NEWCGROUP, "CLONE_NEWCGROUP"},
    {CLONE_NEWUTS, "CLONE_NEWUTS"},
    {CLONE_NEWIPC, "CLONE_NEWIPC"},
    {CLONE_NEWUSER, "CLONE_NEWUSER"},
    {CLONE_NEWPID, "CLONE_NEWPID"},
    {CLONE_NEWNET, "CLONE_NEWNET"},
    {CLONE_IO, "CLONE_IO"},
});

}  // namespace

std::string describe_flags(std::uint64_t flags, std::span<const FlagName> names) {
  std::string text;
  for (const auto& [bits, name] : names) {
    if ((flags & bits) == bits) {
      text.append("|").append(name);
      flags &= ~bits;
    }
  }
  if (flags != 0) {
    text += fmt::format("|{:#x}", flags);
  }
  return text.empty() ? "0" : text.substr(1);
}

std::string describe_status_flags(std::uint64_t flags) {
  return describe_flags(flags, kStatusFlagNames);
}

std::string describe_open_flags(std::uint64_t flags) {
  constexpr std::array kAccessModes{"O_RDONLY", "O_WRONLY", "O_RDWR", "O_ACCMODE"};
  const std::string access = kAccessModes.at(flags & O_ACCMODE);
  const std::uint64_t rest = flags & ~std::uint64_t{O_ACCMODE};
  return rest == 0 ? access : access + '|' + describe_status_flags(rest);
}

// Without the signal for the parent, if that is the usual one.
std::string describe_clone_flags(std::uint64_t flags) {
  return describe_flags((flags & CSIGNAL) == SIGCHLD ? flags - SIGCHLD : flags, kCloneFlagNames);
}

std::string describe_signal(int signal) {
  const char* name = ::sigabbrev_np(signal);
  return name != nullptr ? fmt::format("signal={} (SIG{})", signal, name)
                         : fmt::format("signal={}", signal);
}

}  // namespace aca
