#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "aca/audit/output.h"

namespace aca::audit {

// Aligns columns while holding back only so many rows. With no rows it prints nothing.
class Table {
 public:
  using Cells = std::vector<std::string>;

  Table(Output& out, Cells headings);

  // The cells are fit for a terminal already.
  void add(Cells cells, Style style = Style::Plain);
  void flush();

 private:
  struct Row {
    Cells cells;
    Style style;
  };

  Output& out_;
  std::vector<std::size_t> widths_;
  std::vector<Row> held_;
  std::size_t held_bytes_ = 0;
};

}  // namespace aca::audit
