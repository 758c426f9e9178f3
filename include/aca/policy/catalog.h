#pragma once

#include <string>
#include <string_view>
#include <vector>

// The policies that are known by name.
namespace aca {

struct NamedPolicy {
  std::string name;
  std::string path;
};

// Anything with a slash or a dot is a file instead.
bool is_policy_name(std::string_view text);

// The files that go by `name`: the user's, the machine's, then the shipped one.
std::vector<std::string> find_named_policy(std::string_view name);

bool is_shipped_policy(std::string_view path);

// Each name once, with the file that it stands for, sorted by name.
std::vector<NamedPolicy> list_named_policies();

}  // namespace aca
