#include "aca/policy/catalog.h"

#include <cstdlib>
#include <map>

#include "aca/base/files.h"
#include "aca/base/path.h"

namespace aca {
namespace {

constexpr std::string_view kPolicySuffix = ".aca";

std::optional<std::string> user_rules_folder() {
  if (const char* config = std::getenv("XDG_CONFIG_HOME"); config != nullptr && *config == '/') {
    return join_path(config, "acarun/rules");
  }
  if (const char* home = std::getenv("HOME"); home != nullptr && *home == '/') {
    return join_path(home, ".config/acarun/rules");
  }
  return std::nullopt;
}

std::optional<std::string> shipped_rules_folder() {
  const auto program = read_link_at(AT_FDCWD, "/proc/self/exe");
  if (!program) {
    return std::nullopt;
  }
  const std::string_view prefix = parent_of(parent_of(*program));
  const bool in_build_tree = prefix.ends_with("/src/cli") || prefix.ends_with("/tests/unit");
  return in_build_tree ? join_path(parent_of(parent_of(prefix)), "rules")
                       : join_path(prefix, "share/acarun/rules");
}

std::vector<std::string> rules_folders() {
  std::vector<std::string> folders;
  if (auto folder = user_rules_folder()) {
    folders.push_back(std::move(*folder));
  }
  folders.emplace_back("/etc/acarun/rules");
  if (auto folder = shipped_rules_folder()) {
    folders.push_back(std::move(*folder));
  }
  return folders;
}

bool is_regular_file(const std::string& path) {
  const auto info = stat_at(AT_FDCWD, path);
  return info && info->is_regular();
}

}  // namespace

bool is_policy_name(std::string_view text) {
  return !text.empty() && text.find_first_of("/.") == std::string_view::npos;
}

std::vector<std::string> find_named_policy(std::string_view name) {
  std::vector<std::string> paths;
  for (const std::string& folder : rules_folders()) {
    for (const std::string_view suffix : {std::string_view(), kPolicySuffix}) {
      if (std::string path = join_path(folder, name).append(suffix); is_regular_file(path)) {
        paths.push_back(std::move(path));
      }
    }
  }
  return paths;
}

bool is_shipped_policy(std::string_view path) {
  return parent_of(path) == shipped_rules_folder();
}

std::vector<NamedPolicy> list_named_policies() {
  std::map<std::string, std::string> paths;
  for (const std::string& folder : rules_folders()) {
    const auto files = list_directory(AT_FDCWD, folder);
    for (std::string name : files ? *files : std::vector<std::string>()) {
      if (name.ends_with(kPolicySuffix)) {
        name.resize(name.size() - kPolicySuffix.size());
      }
      if (const auto found = find_named_policy(name); is_policy_name(name) && !found.empty()) {
        paths[name] = found.front();
      }
    }
  }
  std::vector<NamedPolicy> policies;
  policies.reserve(paths.size());
  for (const auto& [name, path] : paths) {
    policies.push_back({name, path});
  }
  return policies;
}

}  // namespace aca
