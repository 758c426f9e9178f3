#pragma once

#include <sys/xattr.h>

#include <array>
#include <string>

#include "support/harness.h"

namespace aca::test {

constexpr const char* kMarksAttribute = "user.aca.info";

// `.env` has the mark "credentials", what is in `hr` has "hr", and `plain` has none.
struct Marked : Scratch {
  Marked() {
    write(".env", "token\n");
    write("hr/list", "names\n");
    write("plain", "text\n");
  }

  Finished sh(const std::string& script, const Words& options = {}) const {
    return acarun(policy, shell(script), options);
  }

  // As the attribute has them, or "none".
  std::string stored(const std::string& name) const {
    REQUIRE(exists(name));
    std::array<char, 256> bytes{};
    const ssize_t size =
        ::getxattr(path(name).c_str(), kMarksAttribute, bytes.data(), bytes.size());
    return size < 0 ? "none" : bytes.data();
  }

  void store(const std::string& name, const std::string& bytes) const {
    REQUIRE(::setxattr(path(name).c_str(), kMarksAttribute, bytes.data(), bytes.size(), 0) == 0);
  }

  std::string policy = "aca('info', '*/.env', 'credentials'); aca('info', cwd + '/hr/', 'hr');\n";
};

}  // namespace aca::test
