// The arguments of mount(2), as the kernel will understand them.

#include <linux/mount.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <climits>

#include <fmt/core.h>

#include "aca/trace/memory.h"
#include "decoder.h"
#include "families.h"

namespace aca {
namespace {

constexpr std::size_t kMountSource = 0;
constexpr std::size_t kMountType = 2;
constexpr std::size_t kMountFlags = 3;
constexpr std::size_t kMountOptions = 4;

struct MountAction {
  std::uint64_t flag;
  std::string_view name;
};

// The first whose flag is set is done.
constexpr auto kMountActions = std::to_array<MountAction>({
    {MS_REMOUNT, "--remount"},
    {MS_BIND, "--bind"},
    {MS_SHARED, "--make-shared"},
    {MS_PRIVATE, "--make-private"},
    {MS_SLAVE, "--make-slave"},
    {MS_UNBINDABLE, "--make-unbindable"},
    {MS_MOVE, "--move"},
});

enum class SourceKind : std::uint8_t { Label, Path, Unknown };

// A file system whose module is not loaded yet is not listed.
SourceKind source_kind_of(std::string_view type) {
  const auto list = read_file("/proc/filesystems");
  const std::string entry = fmt::format("\t{}\n", type.substr(0, type.find('.')));
  if (!list || list->find(entry) == std::string::npos) {
    return SourceKind::Unknown;
  }
  return list->find("nodev" + entry) == std::string::npos ? SourceKind::Path : SourceKind::Label;
}

std::optional<std::string> pin_mount_string(Decoder& decoder, std::size_t argument) {
  if (decoder.call.pointer(argument) == Remote::Null) {
    return std::nullopt;
  }
  auto text = read_string(decoder.task(), decoder.call.pointer(argument), PATH_MAX);
  if (!text) {
    decoder.fail(text.error().code == EFAULT ? EFAULT : EINVAL);
    return std::nullopt;
  }
  decoder.pin(argument, *text);
  return std::move(*text);
}

// The kernel takes a page's worth, or as much of that as is there, since they need not be text.
std::optional<std::string> pin_mount_options(Decoder& decoder) {
  const Remote start = decoder.call.pointer(kMountOptions);
  if (start == Remote::Null) {
    return std::nullopt;
  }
  const auto page = static_cast<std::size_t>(::getpagesize());
  auto bytes = read_bytes(decoder.task(), start, page);
  if (!bytes) {
    bytes = read_bytes(decoder.task(), start, page - to_word(start) % page);
  }
  if (!bytes) {
    decoder.fail(EFAULT);
    return std::nullopt;
  }
  bytes->resize(page);
  bytes->back() = '\0';
  decoder.pin(kMountOptions, *bytes);
  return bytes->substr(0, bytes->find('\0'));
}

// It is pinned as given, which is how the table of mounts will show it.
const Object* find_mount_source(Decoder& decoder, const std::string& path, SourceKind kind) {
  if (kind == SourceKind::Label || path.empty()) {
    return nullptr;
  }
  Location location = decoder.look_up({.path = path});
  decoder.plan.rivals.insert(decoder.plan.rivals.end(), location.rivals.begin(),
                             location.rivals.end());
  if (location.error == 0 && location.object.info) {
    return decoder.keep(std::move(location.object));
  }
  if (kind == SourceKind::Path) {
    decoder.fail(location.error != 0 ? location.error : ENOENT);
  }
  decoder.hold_sharers();
  return nullptr;
}

}  // namespace

const MountDetails* pin_mount_details(Decoder& decoder) {
  MountDetails& details = decoder.plan.mounts.emplace_front();
  details.flags = decoder.call.arguments[kMountFlags];
  if ((details.flags & MS_MGC_MSK) == MS_MGC_VAL) {
    details.flags &= ~std::uint64_t{MS_MGC_MSK};
  }
  details.type = pin_mount_string(decoder, kMountType).value_or("");
  const std::string source = pin_mount_string(decoder, kMountSource).value_or("");
  details.options = pin_mount_options(decoder);

  const auto* action = std::ranges::find_if(
      kMountActions, [&](const MountAction& known) { return (details.flags & known.flag) != 0; });
  if (action == kMountActions.end()) {
    details.source = find_mount_source(decoder, source, source_kind_of(details.type));
    return &details;
  }
  details.type = action->name;
  details.flags &= ~action->flag;
  if (action->flag != MS_REMOUNT) {
    details.options.reset();
  }
  if (action->flag == MS_BIND || action->flag == MS_MOVE) {
    details.source = find_mount_source(decoder, source, SourceKind::Path);
  }
  return &details;
}

}  // namespace aca
