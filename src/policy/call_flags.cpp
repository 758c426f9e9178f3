#include "aca/policy/call_flags.h"

#include <algorithm>
#include <optional>

#include <fmt/core.h>

#include "aca/base/path.h"
#include "policy/words.h"

namespace aca {
namespace {

consteval std::size_t flagged(std::string_view name) {
  return static_cast<std::size_t>(std::ranges::find(kFlaggedCalls, name) - kFlaggedCalls.begin());
}

struct Raising {
  enum class When : std::uint8_t { Always, ByName, ByDescriptor };

  bool fits(const Request& request) const {
    return request.operation == operation &&
           when != (request.is_by_descriptor ? When::ByName : When::ByDescriptor);
  }

  Operation operation;
  std::size_t call;
  When when = When::Always;
};

constexpr auto kRaisings = std::to_array<Raising>({
    {Operation::Chmod, flagged("chmod"), Raising::When::ByName},
    {Operation::Chmod, flagged("fchmod"), Raising::When::ByDescriptor},
    {Operation::Chown, flagged("chown"), Raising::When::ByName},
    {Operation::Chown, flagged("fchown"), Raising::When::ByDescriptor},
    {Operation::Execute, flagged("execve")},
    {Operation::Interpret, flagged("execve")},
    {Operation::Link, flagged("link")},
    {Operation::Mkdir, flagged("mkdir")},
    {Operation::Mount, flagged("mount")},
    {Operation::Read, flagged("open")},
    {Operation::Write, flagged("open")},
    {Operation::Append, flagged("open")},
    {Operation::ReadData, flagged("read")},
    {Operation::Rename, flagged("rename")},
    {Operation::Rmdir, flagged("rmdir")},
    {Operation::Symlink, flagged("symlink")},
    {Operation::Unmount, flagged("umount")},
    {Operation::Unlink, flagged("unlink")},
    {Operation::WriteData, flagged("write")},
});

std::optional<FileId> id_of(const Object* object) {
  return object != nullptr && object->info ? std::optional(object->info->id) : std::nullopt;
}

std::optional<FileId> directory_of(const Object& object) {
  const auto directory = object.anchor && !object.is_anchor
                             ? stat_at(object.anchor->get())
                             : stat_at(AT_FDCWD, std::string(parent_of(object.path)));
  return directory ? std::optional(directory->id) : std::nullopt;
}

// Whose entries count. A rename also acts on the file that it replaces.
std::array<std::optional<FileId>, 2> files_at_stake(const Request& request) {
  if (request.operation == Operation::Mkdir || request.operation == Operation::Symlink) {
    return {directory_of(*request.object)};
  }
  return {id_of(request.object),
          request.operation == Operation::Rename ? id_of(request.destination) : std::nullopt};
}

std::uint32_t parse_flag(std::string_view word, std::uint32_t& named) {
  const std::size_t equals = std::min(word.find('='), word.size());
  const std::string name = lowercase(word.substr(0, equals));
  const auto* call = std::ranges::find(kFlaggedCalls, name);
  if (call == kFlaggedCalls.end()) {
    throw Error(unknown_word("call", word.substr(0, equals), kFlaggedCalls));
  }
  constexpr std::array<std::string_view, 4> kValues{"=0,0", "=1,0", "=0,1", "=1,1"};
  const auto* value = std::ranges::find(kValues, word.substr(equals));
  if (value == kValues.end()) {
    throw Error(fmt::format("expected {}=BLOCK,TRAIL with a 0 or 1 for each, not {}", name,
                            in_quotes(word)));
  }
  const auto place = call - kFlaggedCalls.begin();
  if ((named >> place & 1) != 0) {
    throw Error(fmt::format("{} is given twice", name));
  }
  named |= 1U << place;
  return static_cast<std::uint32_t>(value - kValues.begin()) << (2 * place);
}

}  // namespace

CallFlags CallFlags::parse(std::string_view text) {
  constexpr std::string_view kBlanks = " \t\r\n";
  CallFlags flags;
  std::uint32_t named = 0;
  for (std::size_t start = text.find_first_not_of(kBlanks); start != std::string_view::npos;) {
    const std::size_t end = text.find_first_of(kBlanks, start);
    flags.bits |= parse_flag(text.substr(start, end - start), named);
    start = text.find_first_not_of(kBlanks, end);
  }
  return flags;
}

CallFlags CallFlags::parse_wildcard(std::string_view text) {
  const CallFlags flags = parse(text);
  for (std::size_t call = 0; call < kFlaggedCalls.size(); ++call) {
    if (flags.blocks(call)) {
      throw Error(
          fmt::format("the wildcard can trail {} but not block it", kFlaggedCalls.at(call)));
    }
  }
  return flags;
}

Interest CallFlags::interest() const {
  Interest interest;
  for (const Raising& raising : kRaisings) {
    if (blocks(raising.call)) {
      interest.refusable.add(raising.operation);
    }
    if (trails(raising.call)) {
      interest.recorded.add(raising.operation);
    }
  }
  return interest;
}

Interest CallLayer::interest() const {
  CallFlags all = wildcard.flags;
  for (const auto& [file, entry] : entries) {
    all.bits |= entry.flags.bits;
  }
  return all.bits == 0 ? Interest() : all.interest();
}

void CallLayer::judge(const Request& request, std::size_t index, Verdict& verdict) const {
  const auto* raising =
      std::ranges::find_if(kRaisings, [&](const Raising& one) { return one.fits(request); });
  if (raising == kRaisings.end() || request.object == nullptr) {
    return;
  }
  const std::size_t call = raising->call;
  const auto consult = [&](const CallEntry& entry) {
    if (entry.flags.blocks(call) || entry.flags.trails(call)) {
      verdict.findings.push_back({.layer = index,
                                  .permission = kFlaggedCalls.at(call),
                                  .path = request.object->path,
                                  .error = entry.flags.blocks(call) ? EPERM : 0,
                                  .log_level = entry.flags.trails(call) ? 1 : 0,
                                  .rule = entry.rule.empty() ? kLiveRule : entry.rule,
                                  .tag = entry.tag});
    }
  };
  if (!entries.empty()) {
    for (const std::optional<FileId>& file : files_at_stake(request)) {
      if (const auto found = file ? entries.find(*file) : entries.end(); found != entries.end()) {
        consult(found->second);
      }
    }
  }
  consult(wildcard);
}

}  // namespace aca
