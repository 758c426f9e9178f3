#pragma once

#include <cstddef>
#include <vector>

#include "ruling.h"

namespace aca {

// The first few kinds of denial, in order, each with a count; and a count of the rest.
class DenialList {
 public:
  struct Entry {
    Denial denial;
    std::size_t count = 0;
  };

  void add(const Denial& denial);

  const std::vector<Entry>& entries() const { return entries_; }
  std::size_t left_out() const { return left_out_; }
  bool empty() const { return entries_.empty(); }

 private:
  std::vector<Entry> entries_;
  std::size_t left_out_ = 0;
};

}  // namespace aca
