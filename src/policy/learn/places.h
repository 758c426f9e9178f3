#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace aca::learn {

// A directory that policies know by a variable.
struct Place {
  std::string_view variable;
  std::string path;  // Canonical.
};

class Places {
 public:
  // One that does not exist is empty.
  Places(std::string cwd, std::string home, std::string tmpdir);
  // With another user's `home`, unless that is empty.
  static Places of_this_process(const std::string& home);

  // A place comes before any that contains it.
  const std::vector<Place>& all() const { return places_; }
  // The innermost that holds what the pattern matches, or null.
  const Place* holding(std::string_view pattern) const;
  // As a policy writes the pattern: cwd + "/src/", or "/usr/include/".
  std::string spec(std::string_view pattern, std::string_view prefix = {}) const;

  bool is_cwd(std::string_view directory) const { return directory == cwd_; }
  bool is_temporary(std::string_view directory) const;
  bool holds_home(std::string_view directory) const;
  // What lies in it belongs to many, so that using some of it says nothing about the rest.
  bool is_shared(std::string_view directory) const;

 private:
  std::string cwd_;
  std::string home_;
  std::string tmpdir_;
  std::vector<Place> places_;
};

}  // namespace aca::learn
