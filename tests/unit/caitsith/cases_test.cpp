#include <algorithm>

#include "asking.h"
#include "policy/caitsith/condition.h"

namespace aca::caitsith {
namespace {

constexpr const char* kCases =
#include "caitsith_cases.inc"
    ;

const Check& check_offering(const std::vector<std::string>& words) {
  const auto check = std::ranges::find_if(all_checks(), [&](const Check& candidate) {
    return std::ranges::all_of(words, [&](const std::string& word) {
      return find_variable(candidate, Comparison(word).name) != nullptr;
    });
  });
  REQUIRE(check != all_checks().end());
  return *check;
}

TEST_CASE("each labelled case matches as its label says") {
  const std::vector<std::string> rows = split(kCases, '\n');
  REQUIRE(rows.size() > 100);
  for (const std::string& row : std::span(rows).subspan(2)) {
    CAPTURE(row);
    std::vector<std::string> cells = split(row, '\t');
    REQUIRE(cells.size() == 4);
    std::ranges::replace(cells[0], ';', '\n');
    const std::string operation(check_offering(split(cells[1] + ' ' + cells[2], ' ')).name);
    const std::string policy = cells[0] + "\nacl " + operation + "\ndeny " + cells[1];
    CHECK(Court(policy).denies(operation, cells[2]) == (cells[3] == "yes"));
    CHECK(Court(rules_from(policy).print()).denies(operation, cells[2]) == (cells[3] == "yes"));
  }
}

}  // namespace
}  // namespace aca::caitsith
