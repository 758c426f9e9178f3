// The events of calls that change a file's mode, owner, times, ACL or capabilities.

#include <fcntl.h>
#include <linux/limits.h>
#include <sys/stat.h>

#include <algorithm>
#include <array>
#include <cstring>

#include <fmt/core.h>

#include "aca/trace/memory.h"
#include "attribute_text.h"
#include "calls/families.h"
#include "sources.h"

namespace aca {
namespace {

// What setxattrat takes in place of three arguments.
struct AttributeArguments {
  Remote value;
  std::uint32_t size;
  std::uint32_t flags;
};

std::string describe_time(std::int64_t seconds, std::int64_t fraction, int digits) {
  if (digits == 9 && (fraction == UTIME_NOW || fraction == UTIME_OMIT)) {
    return fraction == UTIME_NOW ? "now" : "unchanged";
  }
  return fraction == 0 ? std::to_string(seconds)
                       : fmt::format("{}.{:0{}}", seconds, fraction, digits);
}

void describe_times(Decoder& decoder, PendingEvent& event) {
  const std::size_t argument = decoder.row.first.next();
  if (decoder.call.pointer(argument) == Remote::Null) {
    event.detail = "atime=now mtime=now";
    return;
  }
  std::array<std::int64_t, 4> words{};
  const bool is_in_seconds = decoder.row.name == "utime";
  const auto bytes = pin_for_record(decoder, argument, sizeof words / (is_in_seconds ? 2 : 1));
  if (!bytes) {
    return;
  }
  std::memcpy(words.data(), bytes->data(), bytes->size());
  if (is_in_seconds) {
    std::swap(words[1], words[2]);
  }
  const int digits = decoder.row.name == "utimensat" ? 9 : 6;
  event.detail = fmt::format("atime={} mtime={}", describe_time(words[0], words[1], digits),
                             describe_time(words[2], words[3], digits));
}

std::string_view pinned_text(const Decoder& decoder, std::size_t argument) {
  const std::vector<Pin>& pins = decoder.plan.pinned.pins;
  const auto pin = std::ranges::find(pins, argument, &Pin::argument);
  return pin == pins.end() ? std::string_view() : pin->bytes;
}

std::string_view attribute_name(const Decoder& decoder) {
  return pinned_text(decoder, decoder.row.family == &families::kSetXattrAt ? 3 : 1);
}

bool is_by_descriptor(const Decoder& decoder) {
  const std::optional<std::size_t> path = decoder.row.first.path;
  return !path || (decoder.has_flag(AT_EMPTY_PATH) && pinned_text(decoder, *path).empty());
}

bool removes_attribute(const Decoder& decoder) {
  return decoder.row.name.find("remove") != std::string_view::npos;
}

// An ACL with no entries is none.
bool empties_acl(const Decoder& decoder) {
  return removes_attribute(decoder) ||
         (decoder.row.family == &families::kSetXattr && decoder.call.arguments[3] <= kEmptyAclSize);
}

std::optional<EventType> classify_attribute(const Decoder& decoder) {
  const std::string_view name = attribute_name(decoder);
  const bool by_descriptor = is_by_descriptor(decoder);
  switch (change_of_attribute(name)) {
    case Operation::SetCapabilities:
      return by_descriptor ? EventType::CapSetFd : EventType::CapSetFile;
    case Operation::SetAcl:
      if (name == kDefaultAclName && empties_acl(decoder)) {
        return EventType::AclDeleteDefFile;
      }
      return by_descriptor ? EventType::AclSetFd : EventType::AclSetFile;
    default:
      return std::nullopt;
  }
}

std::optional<std::string> pin_value_of_setxattrat(Decoder& decoder) {
  constexpr std::size_t kArguments = 4;
  const std::uint64_t size = decoder.call.arguments[kArguments + 1];
  if (size < sizeof(AttributeArguments) || size > static_cast<std::uint64_t>(::getpagesize())) {
    return std::nullopt;  // The kernel rejects the size before it reads anything.
  }
  const auto bytes = pin_for_record(decoder, kArguments, size);
  if (!bytes) {
    return std::nullopt;
  }
  AttributeArguments arguments{};
  std::memcpy(&arguments, bytes->data(), sizeof arguments);
  const auto value = arguments.size > XATTR_SIZE_MAX
                         ? Errno{E2BIG}
                         : read_bytes(decoder.task(), arguments.value, arguments.size);
  Pin& pin = decoder.plan.pinned.pins.back();
  arguments.value = Remote{value ? size : to_word(-1)};
  pin.bytes.replace(0, sizeof arguments, bytes_of(arguments));
  if (!value) {
    return std::nullopt;
  }
  pin.bytes += *value;
  pin.pointers.push_back(offsetof(AttributeArguments, value));
  return *value;
}

std::optional<std::string> pin_attribute_value(Decoder& decoder) {
  if (decoder.row.family == &families::kSetXattrAt) {
    return pin_value_of_setxattrat(decoder);
  }
  const std::uint64_t size = decoder.call.arguments[3];
  return size > XATTR_SIZE_MAX ? std::nullopt : pin_for_record(decoder, 2, size);
}

void describe_attribute(Decoder& decoder, PendingEvent& event) {
  const std::string name(attribute_name(decoder));
  if (const auto value = removes_attribute(decoder) ? "" : pin_attribute_value(decoder)) {
    event.detail += ' ' + describe_attribute_value(name, *value);
  }
}

constexpr auto kAttributeEventSources = std::to_array<EventSource>({
    {&families::kChmod, of_type<EventType::Chmod>, nullptr},
    {&families::kChown, of_type<EventType::Chown>, nullptr},
    {&families::kSetTimes, of_type<EventType::Utime>, describe_times},
    {&families::kSetXattr, classify_attribute, describe_attribute},
    {&families::kSetXattrAt, classify_attribute, describe_attribute},
});

}  // namespace

std::span<const EventSource> attribute_event_sources() {
  return kAttributeEventSources;
}

}  // namespace aca
