#include "policy/encoding.h"

#include <array>

#include <fmt/core.h>

#include "aca/base/error.h"

namespace aca {
namespace {

using namespace std::string_view_literals;

struct WideEncoding {
  std::string_view mark;
  std::size_t width;
  bool big_endian;

  char32_t take_unit(std::string_view& bytes) const {
    if (bytes.size() < width) {
      throw Error(fmt::format("the UTF-{} text ends in the middle of a character", width * 8));
    }
    char32_t unit = 0;
    for (std::size_t i = 0; i < width; ++i) {
      unit = unit << 8U | static_cast<unsigned char>(bytes[big_endian ? i : width - 1 - i]);
    }
    bytes.remove_prefix(width);
    return unit;
  }

  // Without a mark, the zero bytes of a first character from ASCII give the encoding away.
  bool fits(std::string_view bytes) const {
    if (bytes.starts_with(mark)) {
      return true;
    }
    const char32_t first = bytes.size() >= width ? take_unit(bytes) : 0;
    return first > 0 && first < 0x80;
  }
};

constexpr std::array<WideEncoding, 4> kWideEncodings{{
    {"\xff\xfe\0\0"sv, 4, false},
    {"\0\0\xfe\xff"sv, 4, true},
    {"\xff\xfe"sv, 2, false},
    {"\xfe\xff"sv, 2, true},
}};

void append_utf8(char32_t code, std::string& text) {
  constexpr std::array<char32_t, 4> kLeads{0, 0xc0, 0xe0, 0xf0};
  unsigned following =
      (code >= 0x80 ? 1U : 0U) + (code >= 0x800 ? 1U : 0U) + (code >= 0x10000 ? 1U : 0U);
  text += static_cast<char>(kLeads[following] | code >> (6 * following));
  while (following-- > 0) {
    text += static_cast<char>(0x80U | (code >> (6 * following) & 0x3fU));
  }
}

std::string wide_to_utf8(std::string_view bytes, const WideEncoding& encoding) {
  std::string text;
  while (!bytes.empty()) {
    char32_t code = encoding.take_unit(bytes);
    if (code >= 0xd800 && code < 0xdc00) {
      if (const char32_t low = encoding.take_unit(bytes); low >= 0xdc00 && low < 0xe000) {
        code = 0x10000 + ((code - 0xd800) << 10U) + (low - 0xdc00);
      }
    }
    if (code > 0x10ffff || (code >= 0xd800 && code < 0xe000)) {
      throw Error(fmt::format("the text is not valid UTF-{}", encoding.width * 8));
    }
    append_utf8(code, text);
  }
  return text;
}

std::string plain_lines(std::string_view text) {
  if (text.starts_with("\xef\xbb\xbf")) {
    text.remove_prefix(3);
  }
  if (text.ends_with('\x1a')) {  // The end-of-file mark of DOS.
    text.remove_suffix(1);
  }
  std::string lines;
  lines.reserve(text.size());
  for (std::size_t end = 0; (end = text.find('\r')) != std::string_view::npos;) {
    lines.append(text.substr(0, end)) += '\n';
    text.remove_prefix(end + (text.substr(end).starts_with("\r\n") ? 2 : 1));
  }
  lines += text;
  return lines;
}

}  // namespace

std::string decode_saved_text(std::string_view bytes) {
  for (const WideEncoding& encoding : kWideEncodings) {
    if (encoding.fits(bytes)) {
      return plain_lines(wide_to_utf8(bytes, encoding));
    }
  }
  return plain_lines(bytes);
}

}  // namespace aca
