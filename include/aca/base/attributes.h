#pragma once

#include <string>
#include <string_view>

#include "aca/base/error.h"
#include "aca/base/fd.h"

// Extended attributes of an open file, which may be open with O_PATH. One of the `user` class takes
// the file's own read or write permission; where the owner lacks that, it is lent for the moment.
namespace aca {

// ENODATA if there is none, and also where there can be none.
Result<std::string> read_attribute(const Fd& file, const std::string& name);

// These give 0 or an errno.
int write_attribute(const Fd& file, const std::string& name, std::string_view bytes);
int remove_attribute(const Fd& file, const std::string& name);

// False only if its file system is known to have no attributes of that class.
bool may_store_attribute(const Fd& file, const std::string& name);

}  // namespace aca
