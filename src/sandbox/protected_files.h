#pragma once

#include <set>
#include <string>
#include <utility>
#include <vector>

#include "aca/base/files.h"
#include "aca/policy/request.h"

namespace aca {

// The files that nothing inside may change, whatever the policy says, and the way to them.
class ProtectedFiles {
 public:
  // The path is absolute. The file need not exist.
  void add(const std::string& path);
  // With its folder and all else in that.
  void add_socket(const std::string& folder, const std::string& name);

  bool is_socket(const Object& object) const;
  bool is_file(const Object& object) const;
  // The object through which the request would harm one, if any.
  const Object* harmed_by(const Request& request) const;

 private:
  void add_way(const std::string& path, int depth);
  bool is_on_way(const Object& object) const;

  std::set<FileId> files_;
  // The directories and links that their paths go through.
  std::set<FileId> way_;
  std::vector<std::pair<FileId, std::string>> entries_;
  std::string socket_folder_;
  // While these are open, no other file can get their inode numbers.
  std::vector<Fd> anchors_;
};

}  // namespace aca
