#pragma once

#include <cstddef>
#include <cstring>
#include <string>
#include <string_view>
#include <vector>

#include "aca/base/error.h"
#include "aca/trace/task.h"

// A task's memory. A bad address gives EFAULT, as from the kernel. All throw TaskGone and
// TaskUnreadable.
namespace aca {

Result<std::string> read_bytes(const Task& task, Remote address, std::size_t size);

// ENAMETOOLONG if no NUL lies within `limit` bytes.
Result<std::string> read_string(const Task& task, Remote address, std::size_t limit);

// An argv or envp. E2BIG for one larger than any that the kernel takes.
Result<std::vector<std::string>> read_string_array(const Task& task, Remote address);

template <typename T>
Result<T> read_value(const Task& task, Remote address) {
  const auto bytes = read_bytes(task, address, sizeof(T));
  if (!bytes) {
    return bytes.error();
  }
  T value;
  std::memcpy(&value, bytes->data(), sizeof value);
  return value;
}

template <typename T>
std::string_view bytes_of(const T& value) {
  return {reinterpret_cast<const char*>(&value), sizeof value};
}

// Only where the task itself could write.
bool write_bytes(const Task& task, Remote address, std::string_view bytes);

// Into read-only private mappings too.
bool force_bytes(const Task& task, Remote address, std::string_view bytes);

}  // namespace aca
