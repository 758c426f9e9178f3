#include "aca/base/error.h"

#include <system_error>

namespace aca {

std::string describe_errno(int code) {
  return std::generic_category().message(code);
}

void throw_errno(std::string_view action, int code) {
  throw Error(std::string(action) + ": " + describe_errno(code));
}

}  // namespace aca
