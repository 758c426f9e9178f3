#pragma once

#include <unistd.h>

#include <random>
#include <string>
#include <vector>

#include "support/harness.h"

namespace aca::test {

// One line of a policy, with a spec that is taken from `cwd` unless it starts with / or *.
inline std::string acl_rule(const std::string& spec, const std::string& text) {
  const std::string start = spec.starts_with('/') || spec.starts_with('*') ? "'" : "cwd + '/";
  return "aca('acl', " + start + spec + "', '" + text + "');\n";
}

inline Words opening(const std::string& name, int flags = O_RDONLY, mode_t mode = 0644) {
  return call("openat", AT_FDCWD, name, flags, mode);
}

class AclDice {
 public:
  explicit AclDice(unsigned seed) : random_(seed) {}

  unsigned below(std::size_t limit) { return static_cast<unsigned>(random_() % limit); }
  id_t user() { return users_[below(users_.size())]; }
  id_t group() { return groups_[below(groups_.size())]; }

  std::vector<id_t> some_groups() { return some_of(groups_); }

  // A line for each entry. One mask in eight is empty.
  std::string acl(const std::string& prefix = "") {
    std::string text;
    const auto add = [&](const std::string& whom) {
      const unsigned rights = below(8);
      text += prefix + whom + ':' + ((rights & 4) != 0 ? 'r' : '-') +
              ((rights & 2) != 0 ? 'w' : '-') + ((rights & 1) != 0 ? 'x' : '-') + '\n';
    };
    const bool is_extended = below(8) != 0;
    add("user:");
    add("group:");
    add("other:");
    if (is_extended) {
      for (const id_t id : some_of(users_)) {
        add("user:" + word(id));
      }
      for (const id_t id : some_of(groups_)) {
        add("group:" + word(id));
      }
      add("mask:");
    }
    return text;
  }

 private:
  std::vector<id_t> some_of(std::vector<id_t> ids) {
    std::erase_if(ids, [this](id_t) { return below(5) >= 2; });
    return ids;
  }

  std::mt19937 random_;
  // Few, so that they meet often.
  std::vector<id_t> users_{::getuid(), 5001, 5002, 5003};
  std::vector<id_t> groups_{::getgid(), 6001, 6002, 6003, 6004};
};

}  // namespace aca::test
