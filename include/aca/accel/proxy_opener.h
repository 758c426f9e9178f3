#pragma once

#include <string>
#include <unordered_map>

#include "aca/base/credentials.h"
#include "aca/base/files.h"

namespace aca {

// Opens a file for reading in a task's stead, where nobody can tell who has opened it.
class ProxyOpener {
 public:
  explicit ProxyOpener(Credentials own) : own_(std::move(own)) {}

  bool can_stand_for(const Credentials& task) const;
  // `path` is canonical. No descriptor if anything is unusual, failure included: the task is then
  // to open the file itself.
  Fd open(const std::string& path, const FileInfo& file, std::uint32_t flags);

 private:
  bool is_on_plain_volume(const std::string& path, const FileInfo& file);

  Credentials own_;
  std::unordered_map<dev_t, bool> plain_volumes_;
};

}  // namespace aca
