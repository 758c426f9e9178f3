#include "aca/base/bytes.h"

#include <array>
#include <charconv>
#include <optional>

namespace aca {
namespace {

struct Character {
  char32_t code;
  std::size_t length;
};

std::optional<Character> decode_utf8(std::string_view bytes) {
  const auto lead = static_cast<unsigned char>(bytes[0]);
  if (lead < 0x80) {
    return Character{lead, 1};
  }
  const std::size_t length = 2U + (lead >= 0xe0 ? 1U : 0U) + (lead >= 0xf0 ? 1U : 0U);
  if (lead < 0xc0 || lead > 0xf4 || bytes.size() < length) {
    return std::nullopt;
  }
  char32_t code = lead & (0x7fU >> length);
  for (const char byte : bytes.substr(1, length - 1)) {
    if ((byte & 0xc0) != 0x80) {
      return std::nullopt;
    }
    code = code << 6U | static_cast<char32_t>(byte & 0x3f);
  }
  constexpr std::array<char32_t, 5> kLeastForLength{0, 0, 0x80, 0x800, 0x10000};
  if (code < kLeastForLength[length] || code > 0x10ffff || (code >= 0xd800 && code <= 0xdfff)) {
    return std::nullopt;
  }
  return Character{code, length};
}

bool is_printable(char32_t code) {
  const bool control = code < 0x20 || (code >= 0x7f && code < 0xa0);
  const bool reorders = (code >= 0x2028 && code <= 0x202e) || (code >= 0x2066 && code <= 0x2069);
  return !control && !reorders;
}

}  // namespace

std::string escape(std::string_view bytes, Escape what) {
  constexpr std::string_view kDigits = "0123456789abcdef";
  std::string text;
  text.reserve(bytes.size());
  while (!bytes.empty()) {
    const auto character = decode_utf8(bytes);
    if (character && character->code != 0 &&
        (what == Escape::NonText || is_printable(character->code))) {
      text += character->code == '\\' ? "\\\\" : bytes.substr(0, character->length);
      bytes.remove_prefix(character->length);
    } else {
      const auto byte = static_cast<unsigned char>(bytes[0]);
      text += {'\\', 'x', kDigits[byte / 16U], kDigits[byte % 16U]};
      bytes.remove_prefix(1);
    }
  }
  return text;
}

std::string unescape(std::string_view text) {
  std::string bytes;
  bytes.reserve(text.size());
  while (!text.empty()) {
    unsigned char byte = 0;
    if (text.starts_with("\\x") && text.size() >= 4 &&
        std::from_chars(text.data() + 2, text.data() + 4, byte, 16).ptr == text.data() + 4) {
      bytes += static_cast<char>(byte);
      text.remove_prefix(4);
    } else {
      bytes += text[0];
      text.remove_prefix(text.starts_with("\\\\") ? 2 : 1);
    }
  }
  return bytes;
}

}  // namespace aca
