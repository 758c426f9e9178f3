#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "aca/base/fd.h"

namespace aca::control {

// Throws unless a sandbox can go by this name.
void check_name(std::string_view name);

// Where a user's sandboxes have their sockets.
class Folder {
 public:
  static std::string default_path();

  // The default one is created if need be, and must be private.
  explicit Folder(std::string path = default_path());

  const std::string& path() const { return path_; }
  // With those that a killed sandbox has left behind.
  std::vector<std::string> names() const;

  // None if no sandbox has that name.
  Fd connect(const std::string& name) const;
  // Takes the place of a stale socket, and throws for a live one.
  Fd listen(const std::string& name) const;
  void remove(const std::string& name) const;

 private:
  std::string path_;
  Fd directory_;
};

}  // namespace aca::control
