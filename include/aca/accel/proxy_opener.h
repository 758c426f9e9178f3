#pragma once

#include <unordered_map>

#include "aca/base/credentials.h"
#include "aca/policy/request.h"

namespace aca {

// Opens a file for reading in a task's stead, where nobody can tell who has opened it.
class ProxyOpener {
 public:
  explicit ProxyOpener(Credentials own) : own_(std::move(own)) {}

  bool can_stand_for(const Credentials& task) const;
  // No descriptor if anything is unusual, failure included: the task is then to open the file
  // itself.
  Fd open(const Object& object, std::uint32_t flags);

 private:
  bool is_on_plain_volume(const Object& object);

  Credentials own_;
  std::unordered_map<dev_t, bool> plain_volumes_;
};

}  // namespace aca
