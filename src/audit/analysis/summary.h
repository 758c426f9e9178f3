#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "aca/audit/log_reader.h"
#include "analysis/tally.h"

namespace aca::audit {

struct Section {
  std::string_view title;
  std::vector<std::string_view> columns;
  Tally tally;
  // Its last column is text that the command has chosen.
  bool quotes = false;
};

struct Summary {
  Section denied{"Denied", {"op", "object", "program", "rule", "tag"}};
  Section run{"Run", {"program"}};
  Section written{"Written", {"path", "op"}};
  Section contacted{"Contacted", {"address", "op", "program"}};
  Section marks{"Where marks went", {"mark", "object"}};
  Section suspended{"Recording suspended", {"program"}};
  Section messages{"Said by the command, unverified", {"program", "type", "text"}, {}, true};
  Section calls{"Calls", {"call", "verdict"}};
  Section tags{"Tags", {"tag", "verdict"}};
  // Paths, for Reads::Count.
  Tally read;
};

enum class Reads : std::uint8_t { Skip, Count };

Summary summarize(LogReader& log, const Sessions& sessions, Reads reads);

}  // namespace aca::audit
