#include "learning.h"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <climits>
#include <cstdio>
#include <cstdlib>

#include <fmt/core.h>

#include "aca/base/bytes.h"
#include "aca/base/path.h"
#include "aca/policy/catalog.h"

namespace aca {
namespace {

constexpr std::size_t kLongestCommandShown = 80;

[[noreturn]] void fail_to_write(const std::string& name, int error = errno) {
  throw_errno("cannot write the learned policy " + escape(name), error);
}

// The file need not exist, but its directory must.
std::string canonical_file(const std::string& name) {
  std::array<char, PATH_MAX> resolved{};
  if (::realpath(name.c_str(), resolved.data()) != nullptr) {
    return resolved.data();
  }
  const std::string path = name.starts_with('/') ? name : "./" + name;
  if (errno != ENOENT || path.ends_with('/') ||
      ::realpath(std::string(parent_of(path)).c_str(), resolved.data()) == nullptr) {
    fail_to_write(name);
  }
  return join_path(resolved.data(), leaf_of(path));
}

mode_t mode_for(const std::string& path) {
  if (const auto old = stat_at(AT_FDCWD, path)) {
    return old->mode & ACCESSPERMS;
  }
  const mode_t mask = ::umask(0);
  ::umask(mask);
  return DEFFILEMODE & ~mask;
}

// The name never shows half a text.
bool replace_file(const std::string& path, std::string_view text) {
  std::string draft = join_path(parent_of(path), ".acarun-XXXXXX");
  const Fd file(::mkostemp(draft.data(), O_CLOEXEC));
  if (!file) {
    return false;
  }
  if (write_all(file.get(), text) && ::fchmod(file.get(), mode_for(path)) == 0 &&
      ::fsync(file.get()) == 0 && ::rename(draft.c_str(), path.c_str()) == 0) {
    return true;
  }
  const int error = errno;
  ::unlink(draft.c_str());
  errno = error;
  return false;
}

}  // namespace

Learning::Learning(const RunOptions& options, std::string file)
    : options_(options),
      name_(std::move(file)),
      path_(canonical_file(name_)),
      learner_(options.user ? options.user->home : "") {
  const auto old = stat_at(AT_FDCWD, path_, AT_SYMLINK_NOFOLLOW);
  if (old && !old->is_regular()) {
    throw Error(fmt::format("--learn: {} is not a regular file", escape(name_)));
  }
  if ((old && ::access(path_.c_str(), W_OK) != 0) ||
      ::access(std::string(parent_of(path_)).c_str(), W_OK | X_OK) != 0) {
    fail_to_write(name_);
  }
  const auto log = stat_at(AT_FDCWD, options.log_path.value_or("/"));
  if (options.log_path == name_ || (old && log && old->id == log->id)) {
    throw Error(fmt::format("--learn: {} is the audit log", escape(name_)));
  }
}

// A call that is bound to fail, as on a missing file, is no denial under any policy.
void Learning::note(const Plan& plan) {
  if (plan.doomed == 0) {
    for (const Request& request : plan.requests) {
      learner_.note(request);
    }
  }
}

std::string Learning::heading(int exit_status) const {
  std::string command;
  for (const std::string& word : options_.command) {
    command += ' ' + word;
  }
  std::string text = fmt::format("# Learned from one run of:{}{}\n",
                                 escape(command.substr(0, kLongestCommandShown)),
                                 command.size() > kLongestCommandShown ? "..." : "");
  if (exit_status != 0) {
    text += fmt::format("# It ended with status {}, so it may not have done all that it can.\n",
                        exit_status);
  }
  return text + "# The first rule that matches decides. A final / takes in everything beneath.\n";
}

void Learning::save(int exit_status, const Console& console) const {
  const std::string text = heading(exit_status) + learner_.policy();
  if (!replace_file(path_, text)) {
    fail_to_write(name_);
  }
  console.note(fmt::format("wrote a policy of {} lines; read it, then use it with -p {}{}",
                           std::ranges::count(text, '\n'), is_policy_name(name_) ? "./" : "",
                           escape(name_)));
}

}  // namespace aca
