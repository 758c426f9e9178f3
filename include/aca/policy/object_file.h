#pragma once

#include "aca/policy/request.h"

// From a request's object to the file itself: through its anchor if it has one, or else by its
// path. The descriptors are open with O_PATH.
namespace aca {

// ESTALE if another file has taken the place of the one that was seen.
Result<Fd> open_object(const Object& object);

Result<Fd> open_directory_of(const Object& object);

}  // namespace aca
