// The events of calls that open files, change names or run programs.

#include <fcntl.h>
#include <linux/fs.h>
#include <sys/stat.h>

#include <array>

#include <fmt/core.h>

#include "aca/calls/flag_text.h"
#include "calls/families.h"
#include "sources.h"

namespace aca {
namespace {

constexpr auto kRenameFlagNames = std::to_array<FlagName>({
    {RENAME_NOREPLACE, "RENAME_NOREPLACE"},
    {RENAME_EXCHANGE, "RENAME_EXCHANGE"},
    {RENAME_WHITEOUT, "RENAME_WHITEOUT"},
});

std::uint64_t flags_of_open(const Decoder& decoder) {
  return decoder.plan.requests.empty() ? decoder.flags() : decoder.plan.requests.front().number;
}

bool may_create_file(std::uint64_t flags) {
  return (flags & O_CREAT) != 0 || (flags & O_TMPFILE) == O_TMPFILE;
}

// Where the CPU has no creat, the C library opens with its flags. That counts as one only for a
// policy that asks for creats.
std::optional<EventType> classify_open(const Decoder& decoder) {
  constexpr std::uint64_t kOfCreat = O_CREAT | O_WRONLY | O_TRUNC;
  if (!decoder.plan.opens && !decoder.plan.answer && !decoder.plan.door) {
    return std::nullopt;  // O_PATH opens nothing.
  }
  const bool is_creat = decoder.row.implied_flags == kOfCreat ||
                        ((flags_of_open(decoder) & kOfCreat) == kOfCreat &&
                         decoder.around.needs.interest.events.has(EventType::Creat));
  return is_creat ? EventType::Creat : EventType::Open;
}

void describe_open(Decoder& decoder, PendingEvent& event) {
  const std::uint64_t flags = flags_of_open(decoder);
  const std::vector<Request>& requests = decoder.plan.requests;
  const bool changes = (flags & (O_ACCMODE | O_TRUNC)) != 0 ||
                       (!requests.empty() && requests.front().operation == Operation::Create);
  event.op = changes ? "write" : "read";
  if (!requests.empty()) {
    event.detail = "flags=" + describe_open_flags(flags);
    event.detail += may_create_file(flags) ? fmt::format(" mode={:#o}", requests.front().mode) : "";
  }
}

std::optional<EventType> classify_removal(const Decoder& decoder) {
  return decoder.has_flag(AT_REMOVEDIR) ? EventType::Rmdir : EventType::Unlink;
}

mode_t mode_of_new_entry(const Decoder& decoder) {
  return static_cast<mode_t>(decoder.call.arguments.at(decoder.row.first.next()));
}

std::optional<EventType> classify_mknod(const Decoder& decoder) {
  const mode_t kind = mode_of_new_entry(decoder) & S_IFMT;
  if (kind == S_IFIFO) {
    return EventType::Mkfifo;
  }
  return kind == S_IFREG || kind == 0 ? std::optional(EventType::Creat) : std::nullopt;
}

void describe_new_entry(Decoder& decoder, PendingEvent& event) {
  event.detail = fmt::format("mode={:#o}", mode_of_new_entry(decoder) & ALLPERMS);
  if (event.type == EventType::Creat) {
    event.op = "write";
  }
}

void describe_symlink(Decoder& decoder, PendingEvent& event) {
  if (!decoder.plan.texts.empty()) {
    event.detail = "target=" + decoder.plan.texts.front();
  }
}

void describe_rename(Decoder& decoder, PendingEvent& event) {
  if (decoder.flags() != 0) {
    event.detail = "flags=" + describe_flags(decoder.flags(), kRenameFlagNames);
  }
}

constexpr auto kFileEventSources = std::to_array<EventSource>({
    {&families::kOpen, classify_open, describe_open},
    {&families::kOpenHow, classify_open, describe_open},
    {&families::kUnlink, classify_removal, nullptr},
    {&families::kMkdir, of_type<EventType::Mkdir>, describe_new_entry},
    {&families::kMknod, classify_mknod, describe_new_entry},
    {&families::kSymlink, of_type<EventType::Link>, describe_symlink},
    {&families::kLink, of_type<EventType::Link>, nullptr},
    {&families::kRename, of_type<EventType::Rename>, describe_rename},
    {&families::kChdir, of_type<EventType::Chdir>, nullptr},
    {&families::kExec, of_type<EventType::Exec>, nullptr},
});

}  // namespace

std::span<const EventSource> file_event_sources() {
  return kFileEventSources;
}

std::optional<EventType> second_type_of_open(const Decoder& decoder, EventType first) {
  if (!decoder.plan.opens || !may_create_file(flags_of_open(decoder))) {
    return std::nullopt;
  }
  return first == EventType::Open ? EventType::Creat : EventType::Open;
}

}  // namespace aca
