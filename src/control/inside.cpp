#include "aca/control/inside.h"

#include <sys/prctl.h>

#include <array>
#include <memory>

#include "aca/base/error.h"

namespace aca::control {

std::optional<Answer> ask_supervisor(const Words& request) {
  const std::string bytes = pack(request);
  // Only the pages that the answer fills are ever touched.
  const auto buffer = std::make_unique_for_overwrite<std::array<char, kLongestAnswer>>();
  const int size = ::prctl(kInsideCall, bytes.data(), bytes.size(), buffer->data(), buffer->size());
  if (size < 0 && errno == EINVAL) {
    return std::nullopt;
  }
  if (size < 0) {
    throw_errno("cannot reach the sandbox's supervisor");
  }
  return answer_in(unpack({buffer->data(), static_cast<std::size_t>(size)}));
}

}  // namespace aca::control
