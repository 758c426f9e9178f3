#pragma once

#include <cstddef>
#include <set>
#include <string>
#include <string_view>
#include <vector>

// MAC labels and information labels, as values. Whatever reads text throws an Error at a fault.
namespace aca {

// An information label.
using Marks = std::set<std::string>;

// In place of a file's MAC label, it exempts the file.
constexpr std::string_view kAnyLabel = "any";

// A MAC label. As constructed it is the lowest, and has no name.
struct Label {
  bool dominates(const Label& other) const;
  bool is_lowest() const { return rank == 0 && categories.empty(); }
  bool operator==(const Label& other) const {
    return rank == other.rank && categories == other.categories;
  }
  // Such as "secret:finance,hr".
  std::string text() const;

  std::size_t rank = 0;
  std::string level;
  std::set<std::string> categories;
};

// The least label that dominates both, and the greatest that both dominate.
Label upper_bound_of(const Label& one, const Label& other);
Label lower_bound_of(const Label& one, const Label& other);

class Levels {
 public:
  // From names with commas between them, lowest first.
  explicit Levels(std::string_view list);
  // Just the one that a label names, for when their order is not known.
  static Levels named_in(std::string_view label);

  Label lowest() const { return {.level = names_.front()}; }
  Label parse(std::string_view label) const;
  bool operator==(const Levels&) const = default;

 private:
  std::vector<std::string> names_;
};

Marks parse_marks(std::string_view list);
// False if they were all there.
bool add_marks(Marks& marks, const Marks& more);
// With commas between them.
std::string list_of(const std::set<std::string>& names);

}  // namespace aca
