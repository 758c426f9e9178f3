#pragma once

#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

namespace aca::rules {

// The names that the literal start of a spec stands for.
struct Spellings {
  struct Name {
    std::string path;  // As globs see it.
    bool doubtful;     // Reached through a link that an earlier run could have planted.
  };

  // As written, and again after each symlink on the way.
  std::vector<Name> names;
  std::string doubtful_link;  // The first such link, if any.
};

// Follows the symlinks in specs, looking at each name on disk only once.
class SpecLinks {
 public:
  explicit SpecLinks(const std::string& working_directory);

  Spellings spell(const std::string& path);

 private:
  struct Entry {
    bool exists = false;
    std::optional<std::string> target;
  };

  const Entry& look_at(const std::string& path);
  bool could_be_planted(const std::string& link) const;

  std::vector<std::string> scratch_folders_;
  std::unordered_map<std::string, Entry> seen_;
};

}  // namespace aca::rules
