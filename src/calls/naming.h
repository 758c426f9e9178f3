#pragma once

#include "aca/base/files.h"
#include "aca/policy/request.h"

namespace aca {

// The name and facts of a file that we have open. `own_descriptors` is our /proc/self/fd.
Result<Object> describe_open_file(int own_descriptors, int file);

// Just the name, of a directory.
Result<std::string> name_of_directory(int own_descriptors, int directory);

}  // namespace aca
