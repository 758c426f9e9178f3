#include "aca/audit/output.h"

#include <array>

#include "aca/base/console.h"
#include "aca/base/files.h"

namespace aca {

Output::Output(Progress& progress) : progress_(progress), colour_(wants_colour(STDOUT_FILENO)) {}

void Output::write(std::string_view text, Style style) {
  static constexpr std::array kCodes{"", "\033[1m", "\033[2m", "\033[31m", "\033[32m"};
  if (colour_ && style != Style::Plain) {
    buffer_.append(kCodes.at(static_cast<std::size_t>(style))).append(text).append("\033[m");
  } else {
    buffer_ += text;
  }
}

void Output::line(std::string_view text, Style style) {
  constexpr std::size_t kBufferSize = 64 << 10;
  write(text, style);
  buffer_ += '\n';
  if (buffer_.size() >= kBufferSize) {
    flush();
  }
}

void Output::flush() {
  progress_.hide();
  if (!write_all(STDOUT_FILENO, std::exchange(buffer_, {}))) {
    if (errno == EPIPE) {
      throw OutputClosed();
    }
    throw_errno("standard output");
  }
}

}  // namespace aca
