#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "policy/caitsith/variables.h"

namespace aca::caitsith {

// The values of one check's variables. The views last as long as this does.
class Facts {
 public:
  virtual ~Facts() = default;

  virtual std::optional<std::string_view> text(const Variable& variable) = 0;
  // A file's name by its file system's type, such as proc:/meminfo, if it has one.
  virtual std::optional<std::string_view> typed_name(const Variable& variable) = 0;
  // Also a file's type bits, and 1 for the task type of a handler. 0 for a file that is not there.
  virtual std::uint64_t number(const Variable& variable) = 0;
  virtual Address ip() = 0;
  virtual const std::vector<std::string>& arguments() = 0;
  virtual const std::vector<std::string>& environment() = 0;
};

struct EnvironmentEntry {
  explicit EnvironmentEntry(std::string_view entry)
      : name(entry.substr(0, entry.find('='))),
        value(name.size() < entry.size() ? entry.substr(name.size() + 1) : "") {}

  std::string_view name;
  std::string_view value;
};

}  // namespace aca::caitsith
