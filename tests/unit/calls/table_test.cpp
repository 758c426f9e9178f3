#include "aca/calls/table.h"

#include <sys/syscall.h>

#include <algorithm>
#include <map>
#include <set>

#include "support/catch.h"

namespace aca {
namespace {

std::map<std::string_view, long> numbers_in_headers() {
  return {
#include "call_names.inc"
  };
}

// From here on, calls have one number on every CPU.
constexpr int kFirstCommonCall = 424;

TEST_CASE("each row has the number that the kernel's headers give") {
  const auto known = numbers_in_headers();
  for (const CallRow& row : all_calls()) {
    CAPTURE(std::string(row.name));
    if (known.contains(row.name)) {
      CHECK(row.number() == known.at(row.name));
    } else if (row.number() != CallRow::kAbsent) {
      // It must be newer than the headers.
      CHECK(row.number() >= kFirstCommonCall);
      CHECK(row.numbers[0] == row.numbers[1]);
      CHECK(std::ranges::none_of(known, [&](auto call) { return call.second == row.number(); }));
    }
  }
}

TEST_CASE("each row is found by its name and by its number") {
  for (const CallRow& row : all_calls()) {
    CAPTURE(std::string(row.name));
    CHECK(find_call(row.name) == &row);
    CHECK(find_call(row.number()) == (row.number() == CallRow::kAbsent ? nullptr : &row));
  }
  CHECK(find_call(SYS_getpid) == nullptr);
  CHECK(find_call(kHighestCall + 1) == nullptr);
  CHECK(find_call("getpid") == nullptr);
}

TEST_CASE("no row gives one argument two jobs") {
  for (const CallRow& row : all_calls()) {
    CAPTURE(std::string(row.name));
    std::set<std::size_t> taken;
    for (const auto& argument : {row.first.descriptor, row.first.path, row.second.descriptor,
                                 row.second.path, row.flags}) {
      CHECK((!argument || (*argument < 6 && taken.insert(*argument).second)));
    }
  }
}

TEST_CASE("a call on a descriptor has a twin of its family that every CPU has") {
  for (const CallRow& row : all_calls()) {
    if (!row.by_name.empty()) {
      CAPTURE(std::string(row.name));
      const CallRow* twin = find_call(row.by_name);
      REQUIRE(twin != nullptr);
      CHECK(twin->family == row.family);
      CHECK(twin->first.path);
      CHECK(std::ranges::count(twin->numbers, CallRow::kAbsent) == 0);
    }
  }
}

}  // namespace
}  // namespace aca
