#pragma once

#include <cstddef>
#include <map>
#include <set>
#include <string>

#include "ruling.h"
#include "setup.h"

namespace aca {

// Tells the user about denials.
class Reporter {
 public:
  explicit Reporter(const Setup& setup) : setup_(setup) {}

  void add(const Denial& denial);
  // Said at once, but only the first time.
  void explain(const std::string& text);
  void summarise() const;
  bool has_denials() const { return total_ > 0; }

 private:
  struct Tally {
    std::size_t order = 0;
    std::size_t count = 0;
  };

  const Setup& setup_;
  // Only the first few kinds, which is all that the summary shows.
  std::map<Denial, Tally> kinds_;
  std::size_t total_ = 0;
  std::set<std::string> explained_;
};

}  // namespace aca
