#pragma once

#include <cstdint>
#include <optional>

#include "aca/policy/operation.h"

// Which way data flows in each operation, and so which label must dominate.
namespace aca::rules {

struct MacNeed {
  enum class On : std::uint8_t { File, Directory, Network, Machine, Process };

  On on = On::File;
  bool reads = false;
  bool writes = false;
};

// Nothing for an operation in which none does.
std::optional<MacNeed> mac_need_of(Operation operation);

}  // namespace aca::rules
