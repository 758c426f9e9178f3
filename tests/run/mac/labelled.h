#pragma once

#include <sys/xattr.h>

#include <array>
#include <string>

#include "support/harness.h"

namespace aca::test {

constexpr const char* kLevels = "levels = 'public,internal,secret';\n";
constexpr const char* kMacAttribute = "user.aca.mac";

// One line of a policy, with a spec that is taken from `cwd`.
inline std::string mac_rule(const std::string& spec, const std::string& label) {
  return "aca('mac', cwd + '/" + spec + "', '" + label + "');\n";
}

// Folders named after their labels, each with a `file`, and `shared`, which is exempt.
struct Labelled : Scratch {
  Labelled() {
    for (const std::string folder : {"public", "internal", "hr", "finance", "shared"}) {
      write(folder + "/file", folder + '\n');
    }
  }

  Finished at(const std::string& label, const Words& command, const Words& options = {}) const {
    return acarun(policy, command, Words{"--label", label} + options);
  }

  // As the attribute has it, or "none".
  std::string stored(const std::string& name) const {
    std::array<char, 256> bytes{};
    const ssize_t size = ::getxattr(path(name).c_str(), kMacAttribute, bytes.data(), bytes.size());
    return size < 0 ? "none" : bytes.data();
  }

  void store(const std::string& name, const std::string& bytes) const {
    REQUIRE(::setxattr(path(name).c_str(), kMacAttribute, bytes.data(), bytes.size(), 0) == 0);
  }

  std::string policy = kLevels + mac_rule("internal/", "internal") + mac_rule("hr/", "secret:hr") +
                       mac_rule("finance/", "secret:finance") + mac_rule("shared/", "any");
};

inline Words open_call(const std::string& name, int flags = O_RDONLY) {
  return call("openat", AT_FDCWD, name, flags, 0644);
}

inline std::string last_line(const Finished& finished) {
  const std::string lines = '\n' + finished.out.substr(0, finished.out.size() - 1);
  return lines.substr(lines.rfind('\n') + 1);
}

}  // namespace aca::test
