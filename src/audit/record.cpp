#include "aca/audit/record.h"

namespace aca {

std::string_view name_of(Outcome outcome) {
  switch (outcome) {
    case Outcome::Allow:
      return "allow";
    case Outcome::Deny:
      return "deny";
    case Outcome::Absent:
      return "absent";
  }
  return {};
}

}  // namespace aca
