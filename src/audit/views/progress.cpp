#include "aca/audit/progress.h"

#include <algorithm>

#include <fmt/core.h>

#include "aca/base/files.h"

namespace aca {

void Progress::expect(std::int64_t rows) {
  constexpr std::int64_t kLongJob = 100'000;
  total_ = rows >= kLongJob && ::isatty(STDERR_FILENO) == 1 ? rows : 0;
  done_ = 0;
  percent_ = -1;
  advance(0);
}

void Progress::advance(std::int64_t rows) {
  if (total_ == 0) {
    return;
  }
  done_ += rows;
  const std::int64_t percent = std::min<std::int64_t>(done_ / (total_ / 100), 99);
  if (percent != percent_) {
    percent_ = percent;
    visible_ = true;
    write_all(STDERR_FILENO, fmt::format("\racalog: {:2}%", percent));
  }
}

void Progress::hide() {
  if (visible_) {
    visible_ = false;
    write_all(STDERR_FILENO, "\r           \r");
  }
}

}  // namespace aca
