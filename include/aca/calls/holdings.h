#pragma once

#include <string>
#include <vector>

#include "aca/policy/request.h"

// What a task has open. The answers stay true only while it and its sharers stand still.
namespace aca {

struct Holding {
  // With the file itself as its anchor.
  Result<Object> describe() const;

  std::string way;  // A path that leads us to the file, if any does.
  FileInfo info;
  bool reads = false;
  bool writes = false;
};

enum class Descriptors : std::uint8_t { All, KeptByExec };

// Nothing for one that is open with O_PATH.
std::optional<Holding> descriptor_of(pid_t tid, const std::string& number);
Result<std::vector<Holding>> descriptors_of(pid_t tid, Descriptors which);
// Shared memory of any kind is a file to the kernel.
std::vector<Holding> shared_mappings_of(pid_t tid);

}  // namespace aca
