#include "policy/aca/value.h"

#include <algorithm>
#include <optional>

#include "aca/base/bytes.h"

namespace aca::rules {
namespace {

// \x80 to \xff, at the start of the text.
std::optional<char> escaped_byte(std::string_view text) {
  const std::string byte = text.starts_with("\\x") ? unescape(text.substr(0, 4)) : "";
  return byte.size() == 1 && (byte[0] & 0x80) != 0 ? std::optional(byte[0]) : std::nullopt;
}

}  // namespace

Value Value::of_number(std::int64_t number) {
  return {.text = std::to_string(number), .pattern = std::to_string(number), .is_number = true};
}

Value Value::of_literal(std::string_view text) {
  Value value{.text = std::string(text)};
  for (const char byte : text) {
    if (std::string_view("*?[]\\").find(byte) != std::string_view::npos) {
      value.pattern += '\\';
    }
    value.pattern += byte;
  }
  return value;
}

Value Value::of_quoted(std::string_view quoted) {
  const std::string_view body = quoted.substr(1, quoted.size() - 2);
  Value value;
  for (std::string_view rest = body; !rest.empty();) {
    const bool quotes = rest.starts_with('\\') && rest.size() > 1;
    std::string_view piece = rest.substr(0, quotes ? 2 : std::max<std::size_t>(rest.find('\\'), 1));
    if (const auto byte = escaped_byte(rest)) {
      piece = rest.substr(0, 4);
      value.text += *byte;
      value.pattern += *byte;
    } else {
      value.text += quotes && piece.find_first_of("\\\"'", 1) == 1 ? piece.substr(1) : piece;
      value.pattern += piece;
    }
    rest.remove_prefix(piece.size());
  }
  value.verbatim = value.text.size() == body.size();
  return value;
}

SourcePlace Value::place_of(std::string_view part) const {
  SourcePlace exact = place;
  if (verbatim) {
    const auto start = part.data() - text.data();
    exact.offset += 1 + static_cast<std::size_t>(start);
    exact.line += static_cast<std::size_t>(std::count(text.begin(), text.begin() + start, '\n'));
  }
  return exact;
}

}  // namespace aca::rules
