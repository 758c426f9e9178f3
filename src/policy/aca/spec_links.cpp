#include "policy/aca/spec_links.h"

#include <algorithm>

#include "aca/base/files.h"
#include "aca/base/path.h"
#include "policy/aca/variables.h"

namespace aca::rules {
namespace {

constexpr int kMostLinks = 40;

// These links mean something else to each process, and at each moment.
bool is_process_link(std::string_view path) {
  return path.starts_with("/proc/") &&
         (parent_of(path) != "/proc" || path == "/proc/self" || path == "/proc/thread-self");
}

// The next component is the last element.
void push_components(std::string_view path, std::vector<std::string>& pending) {
  const std::vector<std::string_view> components = components_of(path);
  std::for_each(components.rbegin(), components.rend(), [&](std::string_view component) {
    if (component != ".") {
      pending.emplace_back(component);
    }
  });
}

std::string with_pending(std::string path, const std::vector<std::string>& pending) {
  std::for_each(pending.rbegin(), pending.rend(),
                [&](const std::string& component) { path += '/' + component; });
  return path;
}

}  // namespace

SpecLinks::SpecLinks(const std::string& working_directory) {
  std::vector<std::string> folders;
  for (const std::string& folder : {working_directory, temporary_directory(), std::string("/tmp"),
                                    std::string("/var/tmp"), std::string("/dev/shm")}) {
    // With the root, even /bin would be in doubt; and a run that can write there needs no tricks.
    if (std::string path = spell(folder).names.back().path; !path.empty()) {
      folders.push_back(std::move(path));
    }
  }
  scratch_folders_ = std::move(folders);
}

Spellings SpecLinks::spell(const std::string& path) {
  Spellings spellings;
  std::vector<std::string> pending;
  push_components(path, pending);
  std::string walked;
  bool exists = true;
  for (int links = 0; !pending.empty();) {
    const std::string component = std::move(pending.back());
    pending.pop_back();
    if (component == "..") {
      walked.erase(std::min(walked.rfind('/'), walked.size()));
      exists = true;
      continue;
    }
    walked += '/' + component;
    if (!exists || is_process_link(walked)) {
      continue;
    }
    const Entry& entry = look_at(walked);
    exists = entry.exists;
    if (!entry.target || ++links > kMostLinks) {
      continue;
    }
    if (std::ranges::count(pending, "..") == 0) {
      spellings.names.push_back({with_pending(walked, pending), !spellings.doubtful_link.empty()});
    }
    if (spellings.doubtful_link.empty() && could_be_planted(walked)) {
      spellings.doubtful_link = walked;
    }
    walked.erase(entry.target->starts_with('/') ? 0 : walked.rfind('/'));
    push_components(*entry.target, pending);
  }
  spellings.names.push_back({std::move(walked), !spellings.doubtful_link.empty()});
  return spellings;
}

const SpecLinks::Entry& SpecLinks::look_at(const std::string& path) {
  const auto [entry, is_new] = seen_.try_emplace(path);
  if (is_new) {
    const auto target = read_link_at(AT_FDCWD, path);
    entry->second = {.exists = target || target.error().code == EINVAL,
                     .target = target ? std::optional(*target) : std::nullopt};
  }
  return entry->second;
}

bool SpecLinks::could_be_planted(const std::string& link) const {
  return std::ranges::any_of(scratch_folders_,
                             [&](const std::string& folder) { return is_within(link, folder); });
}

}  // namespace aca::rules
