#include "views/table.h"

#include <algorithm>

namespace aca::audit {
namespace {

// One long name should not push every other row apart.
constexpr std::size_t kWidestColumn = 60;
constexpr std::size_t kMostHeldBytes = 256 << 10;

std::size_t width_of(const std::string& text) {
  return static_cast<std::size_t>(
      std::ranges::count_if(text, [](char byte) { return (byte & 0xc0) != 0x80; }));
}

}  // namespace

Table::Table(Output& out, Cells headings) : out_(out), widths_(headings.size()) {
  held_.push_back({std::move(headings), Style::Bold});
}

void Table::add(Cells cells, Style style) {
  for (const std::string& cell : cells) {
    held_bytes_ += cell.size() + 1;
  }
  held_.push_back({std::move(cells), style});
  if (held_bytes_ > kMostHeldBytes) {
    flush();
  }
}

void Table::flush() {
  if (std::exchange(held_bytes_, 0) == 0) {
    return;
  }
  for (const Row& row : held_) {
    for (std::size_t column = 0; column + 1 < widths_.size(); ++column) {
      const std::size_t width = width_of(row.cells.at(column));
      widths_[column] = std::max(widths_[column], std::min(width, kWidestColumn));
    }
  }
  std::string line;
  for (Row& row : held_) {
    while (row.cells.size() > 1 && row.cells.back().empty()) {
      row.cells.pop_back();
    }
    line.clear();
    for (std::size_t column = 0; column + 1 < row.cells.size(); ++column) {
      const std::string& cell = row.cells[column];
      line.append(cell).append(2 + widths_[column] - std::min(width_of(cell), widths_[column]),
                               ' ');
    }
    out_.line(line.append(row.cells.back()), row.style);
  }
  held_.clear();
}

}  // namespace aca::audit
