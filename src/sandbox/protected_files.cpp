#include "protected_files.h"

#include <algorithm>
#include <array>
#include <climits>
#include <cstdlib>

#include "aca/base/path.h"

namespace aca {

void ProtectedFiles::add(const std::string& path) {
  if (auto file = open_at(AT_FDCWD, path, O_PATH)) {
    const auto info = stat_at(file->get());
    if (!info || !info->is_regular()) {
      return;  // A policy that came through a pipe.
    }
    files_.insert(info->id);
    anchors_.push_back(std::move(*file));
  }
  if (const auto directory = stat_at(AT_FDCWD, std::string(parent_of(path)))) {
    entries_.emplace_back(directory->id, leaf_of(path));
  }
  add_way(path, 0);
}

void ProtectedFiles::add_socket(const std::string& folder, const std::string& name) {
  std::array<char, PATH_MAX> canonical{};
  const auto info = stat_at(AT_FDCWD, folder);
  if (!info || ::realpath(folder.c_str(), canonical.data()) == nullptr) {
    throw_errno("cannot protect the control socket");
  }
  socket_folder_ = canonical.data();
  files_.insert(info->id);
  entries_.emplace_back(info->id, name);
  add_way(folder, 0);
}

bool ProtectedFiles::is_socket(const Object& object) const {
  return !socket_folder_.empty() && is_within(object.path, socket_folder_);
}

void ProtectedFiles::add_way(const std::string& path, int depth) {
  constexpr int kDeepest = 8;
  std::string reached = "/";
  for (const std::string_view name : components_of(path)) {
    const std::string parent = std::exchange(reached, join_path(reached, name));
    const auto info = stat_at(AT_FDCWD, reached, AT_SYMLINK_NOFOLLOW);
    if (!info || !way_.insert(info->id).second || !info->is_symlink() || depth == kDeepest) {
      continue;
    }
    if (const auto target = read_link_at(AT_FDCWD, reached)) {
      add_way(target->starts_with('/') ? *target : join_path(parent, *target), depth + 1);
    }
  }
}

bool ProtectedFiles::is_file(const Object& object) const {
  if (is_socket(object) || (object.info && files_.contains(object.info->id))) {
    return true;
  }
  return std::ranges::any_of(entries_, [&](const auto& entry) {
    if (entry.second != leaf_of(object.path)) {
      return false;
    }
    const auto directory = stat_at(AT_FDCWD, std::string(parent_of(object.path)));
    return directory && directory->id == entry.first;
  });
}

bool ProtectedFiles::is_on_way(const Object& object) const {
  return object.info && way_.contains(object.info->id);
}

const Object* ProtectedFiles::harmed_by(const Request& request) const {
  bool removes_name = false;
  switch (request.operation) {
    case Operation::Read:
    case Operation::ReadData:
    case Operation::WriteData:  // The open was judged.
    case Operation::Inspect:
    case Operation::Examine:
    case Operation::Hold:
    case Operation::Ioctl:  // Those that change a file raise more.
    case Operation::StartAppending:
    case Operation::StopAppending:
    case Operation::UseLoader:
    case Operation::Enter:
    case Operation::Chroot:
    case Operation::Execute:
    case Operation::Interpret:
    case Operation::Listen:
    case Operation::Accept:
      return nullptr;
    case Operation::Unlink:
    case Operation::Rename:
      removes_name = true;
      break;
    default:
      break;
  }
  for (const Object* object : {request.object, request.destination}) {
    if (object != nullptr && (is_file(*object) || (removes_name && is_on_way(*object)))) {
      return object;
    }
  }
  return nullptr;
}

}  // namespace aca
