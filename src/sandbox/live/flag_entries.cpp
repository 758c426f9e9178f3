#include "flag_entries.h"

#include <sys/sysmacros.h>

#include <algorithm>

#include <fmt/core.h>

#include "aca/base/bytes.h"

namespace aca {
namespace {

std::string table_of(CallFlags flags) {
  std::string rows;
  for (std::size_t call = 0; call < kFlaggedCalls.size(); ++call) {
    if (flags.blocks(call) || flags.trails(call)) {
      rows += fmt::format("    {:8} {:5d} {:5d}\n", kFlaggedCalls.at(call), flags.blocks(call),
                          flags.trails(call));
    }
  }
  return rows.empty() ? "    no flags\n" : "    call     block trail\n" + rows;
}

}  // namespace

Fd reserve_inode(const std::string& path) {
  auto file = open_at(AT_FDCWD, path, O_PATH);
  struct statx status{};
  if (!file || ::statx(file->get(), "", AT_EMPTY_PATH, 0, &status) != 0 ||
      (status.stx_attributes & STATX_ATTR_MOUNT_ROOT) != 0) {
    return {};
  }
  return std::move(*file);
}

void FlagEntries::add(const std::string& path, CallFlags flags) {
  Fd inode = reserve_inode(path);
  const auto file = inode ? stat_at(inode.get()) : stat_at(AT_FDCWD, path);
  if (!file) {
    throw_errno(escape(path), file.error().code);
  }
  if (!layer_.entries.try_emplace(file->id, CallEntry{flags, path}).second) {
    throw Error(escape(path) + " has an entry already; --setflags changes it");
  }
  inodes_[file->id] = std::move(inode);
}

// The entry of a file that has been deleted goes by the name that it was made with.
std::map<FileId, CallEntry>::iterator FlagEntries::find(const std::string& path) {
  const auto file = stat_at(AT_FDCWD, path);
  const auto found = file ? layer_.entries.find(file->id)
                          : std::ranges::find_if(layer_.entries, [&](const auto& entry) {
                              return entry.second.path == path;
                            });
  if (found == layer_.entries.end()) {
    throw Error(escape(path) + " has no entry; --add makes one");
  }
  return found;
}

void FlagEntries::remove(const std::string& path) {
  const auto found = find(path);
  inodes_.erase(found->first);
  layer_.entries.erase(found);
}

void FlagEntries::clear() {
  layer_.entries.clear();
  layer_.wildcard = {};
  inodes_.clear();
}

void FlagEntries::count(const Ruling& ruling) {
  for (const Denial& denial : ruling.denials) {
    if (denial.rule == CallLayer::kLiveRule) {
      ++counts_[denial.act].blocked;
    }
  }
  for (const Record& record : ruling.records) {
    if (record.rule == CallLayer::kLiveRule) {
      ++counts_[record.op].trailed;
    }
  }
}

std::string FlagEntries::describe() const {
  std::string text = layer_.entries.empty() ? "Files\n  none\n" : "Files\n";
  for (const auto& [file, entry] : layer_.entries) {
    const auto now = stat_at(AT_FDCWD, entry.path);
    text += fmt::format("  {}  inode {} on device {}:{}{}\n{}", escape(entry.path), file.inode,
                        major(file.device), minor(file.device),
                        now && now->id == file ? "" : ", no longer under this name",
                        table_of(entry.flags));
  }
  text += "Wildcard\n" + table_of(layer_.wildcard.flags) + "Counts\n";
  text += counts_.empty() ? "  none\n" : "    call      blocked  trailed\n";
  for (const auto& [call, count] : counts_) {
    text += fmt::format("    {:8} {:8} {:8}\n", call, count.blocked, count.trailed);
  }
  return text;
}

}  // namespace aca
