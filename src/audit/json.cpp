#include "json.h"

#include <fmt/core.h>

#include "aca/base/bytes.h"

namespace aca::audit {
namespace {

struct CodePoint {
  unsigned value;
  std::size_t length;
};

CodePoint first_code_point(std::string_view valid_utf8) {
  const auto lead = static_cast<unsigned char>(valid_utf8[0]);
  if (lead < 0x80) {
    return {lead, 1};
  }
  const std::size_t length = 2U + (lead >= 0xe0 ? 1U : 0U) + (lead >= 0xf0 ? 1U : 0U);
  unsigned value = lead & (0x7fU >> length);
  for (const char byte : valid_utf8.substr(1, length - 1)) {
    value = value << 6U | static_cast<unsigned>(byte & 0x3f);
  }
  return {value, length};
}

void append_json_characters(std::string& json, std::string_view text) {
  while (!text.empty()) {
    const auto [value, length] = first_code_point(text);
    const std::string_view character = text.substr(0, length);
    if (value == '"' || value == '\\') {
      json += {'\\', text[0]};
    } else if (value == '\n') {
      json += "\\n";
    } else if (is_plain(character) || escape(character) == character) {
      json += character;
    } else {
      json += fmt::format("\\u{:04x}", value);
    }
    text.remove_prefix(length);
  }
}

}  // namespace

bool is_plain(std::string_view bytes) {
  // No early exit, so that the loop is vectorized.
  unsigned char special = 0;
  for (const char character : bytes) {
    const auto byte = static_cast<unsigned char>(character);
    special |= static_cast<unsigned char>(byte < ' ' || byte > '~' || byte == '\\');
  }
  return special == 0;
}

std::string json_string(std::string_view bytes) {
  std::string json;
  json.reserve(bytes.size() + 2);
  json += '"';
  if (is_plain(bytes) && bytes.find('"') == std::string_view::npos) {
    json += bytes;
  } else {
    append_json_characters(json, escape(bytes, Escape::NonText));
  }
  json += '"';
  return json;
}

std::string json_array(const std::vector<std::string>& words) {
  std::string json = "[";
  for (const std::string& word : words) {
    if (json.size() > 1) {
      json += ',';
    }
    json += json_string(word);
  }
  json += ']';
  return json;
}

}  // namespace aca::audit
