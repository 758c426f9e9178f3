#include <climits>
#include <cstdlib>
#include <string_view>

#include "aca/calls/program.h"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using Format = aca::ProgramImage::Format;
  constexpr std::size_t kLargestRead = 4 << 20;
  const std::string_view file(reinterpret_cast<const char*>(data), size);
  const aca::ProgramImage image = aca::parse_program([&](std::uint64_t offset, std::size_t length) {
    if (length > kLargestRead) {
      std::abort();  // A file must not choose how much memory the supervisor takes.
    }
    return std::string(offset < size ? file.substr(offset, length) : "");
  });

  const std::string& name = image.interpreter;
  const bool is_path = name.size() <= PATH_MAX && name.find('\0') == std::string::npos;
  const bool fits_format =
      image.format == Format::Elf || name.empty() != (image.format == Format::Script);
  if (!is_path || !fits_format || file.find(name) == std::string_view::npos) {
    std::abort();
  }
  return 0;
}
