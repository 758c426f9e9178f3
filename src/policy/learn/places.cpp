#include "policy/learn/places.h"

#include <pwd.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <climits>
#include <cstdlib>

#include <fmt/core.h>

#include "aca/base/path.h"
#include "policy/aca/variables.h"
#include "policy/learn/names.h"

namespace aca::learn {
namespace {

constexpr auto kTemporaryFolders =
    std::to_array<std::string_view>({"/tmp", "/var/tmp", "/dev/shm"});
constexpr auto kSharedFolders = std::to_array<std::string_view>(
    {"/etc", "/etc/ssh", "/etc/ssl", "/etc/ssl/private", "/usr/lib", "/usr/local", "/usr/share",
     "/var/cache", "/var/lib", "/var/log", "/run/secrets", "/run/user"});
constexpr auto kSharedAtHome =
    std::to_array<std::string_view>({"/.aws", "/.cache", "/.cargo", "/.config", "/.gnupg",
                                     "/.local", "/.local/share", "/.local/state", "/.ssh"});

bool is_listed(std::string_view path, const auto& list) {
  return std::ranges::find(list, path) != list.end();
}

std::string canonical_or_empty(const char* path) {
  std::array<char, PATH_MAX> resolved{};
  return path != nullptr && ::realpath(path, resolved.data()) != nullptr ? resolved.data() : "";
}

const char* home_directory() {
  if (const char* home = std::getenv("HOME"); home != nullptr && *home == '/') {
    return home;
  }
  const passwd* account = ::getpwuid(::getuid());
  return account != nullptr ? account->pw_dir : nullptr;
}

}  // namespace

Places::Places(std::string cwd, std::string home, std::string tmpdir)
    : cwd_(std::move(cwd)),
      home_(std::move(home)),
      tmpdir_(std::move(tmpdir)),
      places_{{"home", home_}, {"tmpdir", tmpdir_}, {"cwd", cwd_}} {
  std::erase_if(places_, [](const Place& place) { return place.path.size() <= 1; });
  std::ranges::sort(places_, std::greater(), [](const Place& place) {
    return std::pair(place.path.size(), place.variable);
  });
}

Places Places::of_this_process(const std::string& home) {
  return {canonical_or_empty("."),
          canonical_or_empty(home.empty() ? home_directory() : home.c_str()),
          canonical_or_empty(rules::temporary_directory().c_str())};
}

const Place* Places::holding(std::string_view pattern) const {
  const auto found = std::ranges::find_if(
      places_, [&](const Place& place) { return is_within(pattern, quoted_pattern(place.path)); });
  return found != places_.end() ? &*found : nullptr;
}

std::string Places::spec(std::string_view pattern, std::string_view prefix) const {
  const Place* place = holding(pattern);
  if (place == nullptr) {
    return fmt::format("\"{}{}\"", prefix, pattern);
  }
  const std::string_view rest = pattern.substr(quoted_pattern(place->path).size());
  return (prefix.empty() ? "" : fmt::format("\"{}\" + ", prefix)) + std::string(place->variable) +
         (rest.empty() ? "" : fmt::format(" + \"{}\"", rest));
}

bool Places::is_temporary(std::string_view directory) const {
  return directory == tmpdir_ || is_listed(directory, kTemporaryFolders);
}

bool Places::holds_home(std::string_view directory) const {
  return directory == "/" || directory == "/home" || is_within(home_, directory);
}

bool Places::is_shared(std::string_view directory) const {
  if (holds_home(directory) || is_temporary(directory) || is_listed(directory, kSharedFolders) ||
      (directory.starts_with(home_) && is_listed(directory.substr(home_.size()), kSharedAtHome))) {
    return true;
  }
  return !is_cwd(directory) && (is_within(cwd_, directory) || is_within(directory, "/proc") ||
                                is_listed(parent_of(directory), std::array<std::string_view, 3>{
                                                                    "/", "/home", "/run/user"}));
}

}  // namespace aca::learn
