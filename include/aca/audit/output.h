#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "aca/audit/progress.h"
#include "aca/base/error.h"

namespace aca {

enum class Style : std::uint8_t { Plain, Bold, Faint, Alarm, Gain };

// Nobody reads the output any more.
class OutputClosed : public Error {
 public:
  OutputClosed() : Error("standard output is closed") {}
};

// Buffered standard output. Callers escape untrusted text, and flush at the end.
class Output {
 public:
  explicit Output(Progress& progress);

  void write(std::string_view text, Style style = Style::Plain);
  void line(std::string_view text = {}, Style style = Style::Plain);
  void flush();

 private:
  Progress& progress_;
  bool colour_;
  std::string buffer_;
};

}  // namespace aca
