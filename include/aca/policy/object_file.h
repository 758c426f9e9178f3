#pragma once

#include "aca/policy/request.h"

// From a request's object to the file itself: through its anchor if it has one, or else by its
// path. The descriptors are open with O_PATH.
namespace aca {

// ESTALE if another file has taken the place of the one that was seen.
Result<Fd> open_object(const Object& object);

Result<Fd> open_directory_of(const Object& object);

// The process or thread in whose directory of /proc a canonical path lies, wherever that is
// mounted.
std::optional<pid_t> process_of_path(std::string_view path);

}  // namespace aca
