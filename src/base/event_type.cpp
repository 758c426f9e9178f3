#include "aca/base/event_type.h"

#include <strings.h>

#include <array>

namespace aca {
namespace {

constexpr std::string_view kFieldPrefix = "AUD_AET_";

// clang-format off
constexpr auto kEventWords = std::to_array<std::string_view>({
  "chdir", "chmod", "chown", "creat", "dup", "exec", "exit", "fork", "kill", "link", "mkdir",
  "mkfifo", "open", "pipe", "rename", "rmdir", "setgid", "setuid", "unlink", "utime",
  "acl_set_file", "acl_set_fd", "acl_delete_def_file",
  "cap_set_file", "cap_set_fd", "cap_set_proc",
  "mac_set_file", "mac_set_proc", "inf_set_file",
  "aud_switch", "aud_write",
});
// clang-format on
static_assert(kEventWords.size() == kEventTypeCount);

bool equal_but_for_case(std::string_view one, std::string_view other) {
  return one.size() == other.size() && ::strncasecmp(&one.front(), &other.front(), one.size()) == 0;
}

}  // namespace

std::span<const std::string_view> event_words() {
  return kEventWords;
}

std::string_view word_for(EventType type) {
  return kEventWords.at(static_cast<std::size_t>(type));
}

std::string field_for(EventType type) {
  std::string field(kFieldPrefix);
  for (const char letter : word_for(type)) {
    field += letter == '_' ? letter : static_cast<char>(letter - 'a' + 'A');
  }
  return field;
}

std::optional<EventType> find_event_type(std::string_view name) {
  if (equal_but_for_case(name.substr(0, kFieldPrefix.size()), kFieldPrefix)) {
    name.remove_prefix(kFieldPrefix.size());
  }
  for (std::size_t index = 0; index < kEventTypeCount; ++index) {
    if (equal_but_for_case(name, kEventWords.at(index))) {
      return static_cast<EventType>(index);
    }
  }
  return std::nullopt;
}

}  // namespace aca
