#include "aca/audit/record.h"

#include <algorithm>

#include <fmt/core.h>

#include "aca/base/event_type.h"

namespace aca {
namespace {

constexpr std::size_t kLongestMessageType = 64;
constexpr std::size_t kLongestMessageText = 65536;
constexpr std::string_view kBeforeType = "type=";
constexpr std::string_view kBeforeText = " text=";

}  // namespace

std::string_view name_of(Outcome outcome) {
  switch (outcome) {
    case Outcome::Allow:
      return "allow";
    case Outcome::Deny:
      return "deny";
    case Outcome::Absent:
      return "absent";
  }
  return {};
}

std::string Message::fault() const {
  if (type.empty() || type.size() > kLongestMessageType ||
      !std::ranges::all_of(type, [](char byte) { return byte > ' ' && byte <= '~'; })) {
    return fmt::format("TYPE must be one word of at most {} printable ASCII characters",
                       kLongestMessageType);
  }
  return text.size() > kLongestMessageText
             ? fmt::format("TEXT is longer than {} bytes", kLongestMessageText)
             : "";
}

std::string Message::as_detail() const {
  return fmt::format("{}{}{}{}", kBeforeType, type, kBeforeText, text);
}

std::optional<Message> Record::message() const {
  if (op != word_for(EventType::AudWrite) || !detail.starts_with(kBeforeType)) {
    return std::nullopt;
  }
  const std::size_t end = detail.find(kBeforeText);
  if (end == std::string::npos) {
    return std::nullopt;
  }
  return Message{detail.substr(kBeforeType.size(), end - kBeforeType.size()),
                 detail.substr(end + kBeforeText.size())};
}

}  // namespace aca
