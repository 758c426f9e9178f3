#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "policy/caitsith/variables.h"

namespace aca::caitsith {

// What there is to know about one file of a request. Each thing is looked up when first wanted.
class FileFacts {
 public:
  // `object` is null where the check has no such file.
  FileFacts(const Object* object, const Request& request) : object_(object), request_(request) {}

  std::optional<std::string_view> name();
  std::optional<std::string_view> typed_name();
  std::uint64_t attribute(const Variable& variable);
  // The permissions that the request asks for a new file, as the kernel hands them on.
  mode_t requested_mode() const;

 private:
  // A path by which we reach the file's directory or, failing that, something on its file system.
  std::string nearby() const;
  std::optional<FileInfo> own_info();
  const std::optional<FileInfo>& parent_info();
  std::optional<FileInfo> find_parent() const;
  std::uint64_t magic(bool of_parent) const;
  std::string find_typed_name();
  pid_t pid_in_procfs() const;
  // With `self` for the caller's pid, which stands at `start` if at all.
  std::string with_self(std::string_view path, std::size_t start) const;

  const Object* object_;
  const Request& request_;
  std::string proc_name_;
  std::optional<std::string> typed_name_;
  bool knows_parent_ = false;
  std::optional<FileInfo> parent_;
};

}  // namespace aca::caitsith
