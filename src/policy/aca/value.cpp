#include "policy/aca/value.h"

namespace aca::rules {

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
  Value value{.pattern = std::string(body)};
  value.text.reserve(body.size());
  for (std::size_t i = 0; i < body.size(); ++i) {
    if (body[i] == '\\' && body.substr(i + 1, 1).find_first_of("\\\"'") == 0) {
      ++i;
    }
    value.text += body[i];
  }
  value.verbatim = value.text.size() == body.size() && body.find('\n') == std::string_view::npos;
  return value;
}

SourcePlace Value::place_of(std::string_view part) const {
  SourcePlace exact = place;
  if (verbatim) {
    exact.offset += 1 + static_cast<std::size_t>(part.data() - text.data());
  }
  return exact;
}

}  // namespace aca::rules
