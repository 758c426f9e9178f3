#pragma once

#include <optional>
#include <string>
#include <vector>

#include "aca/audit/filter.h"
#include "aca/audit/views.h"
#include "aca/base/error.h"

namespace aca::acalog {

class UsageError : public Error {
 public:
  using Error::Error;
};

enum class Verb : std::uint8_t {
  Show,
  ListSessions,
  Summary,
  Tree,
  History,
  Report,
  Diff,
  Merge,
  Prune,
  Write,
  Suspend,
};

struct Options {
  Verb verb = Verb::Show;
  std::optional<std::string> file;
  std::optional<std::string> session;
  bool all = false;

  Filter filter;
  bool json = false;
  bool csv = false;
  bool caitsith = false;
  bool follow = false;
  bool verbose = false;
  bool dry_run = false;
  SummaryOptions summary;
  std::string report;
  std::string first_session, second_session;
  Globs ignored;
  std::vector<std::string> sources;
  Timestamp cutoff;
  std::vector<std::string> operands;  // Of write and suspend.
};

// Returns nothing once it has answered --help or --version.
std::optional<Options> parse_options(int count, char** arguments);

}  // namespace aca::acalog
