#include "policy/source_place.h"

#include <algorithm>

#include <fmt/core.h>

#include "aca/base/bytes.h"

namespace aca {
namespace {

std::size_t count_characters(std::string_view text) {
  return static_cast<std::size_t>(
      std::ranges::count_if(text, [](char byte) { return (byte & 0xc0) != 0x80; }));
}

std::string excerpt_of(std::string_view text) {
  std::string excerpt(text);
  std::ranges::replace(excerpt, '\t', ' ');
  return escape(excerpt);
}

}  // namespace

std::string SourcePlace::file_and_line() const {
  return source->name + ':' + std::to_string(line);
}

std::string SourcePlace::annotate(std::string_view message) const {
  constexpr std::size_t kContext = 100;
  const std::string_view text = source->text;
  std::string_view before = text.substr(0, offset);
  before.remove_prefix(before.rfind('\n') + 1);
  const std::string_view after = text.substr(offset, kContext);
  const std::string left =
      excerpt_of(before.substr(before.size() - std::min(before.size(), kContext)));
  return fmt::format("{}:{}: {}\n    {}{}\n    {}^", escape(file_and_line()),
                     count_characters(before) + 1, message, left,
                     excerpt_of(after.substr(0, after.find('\n'))),
                     std::string(count_characters(left), ' '));
}

void SourcePlace::fail(std::string_view message) const {
  throw PolicyError(annotate(message));
}

}  // namespace aca
