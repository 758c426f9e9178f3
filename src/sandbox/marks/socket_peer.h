#pragma once

#include <optional>

#include "aca/base/files.h"

namespace aca {

// The other end of a connected Unix socket of our network namespace, if the kernel tells.
std::optional<FileId> peer_of_socket(const FileId& socket);

}  // namespace aca
