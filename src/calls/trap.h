#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace aca {

// A test of one half of one argument.
struct WordTest {
  enum class Relation : std::uint8_t { Equal, Unequal, Below };

  std::size_t argument;
  std::uint32_t mask;
  Relation relation;
  std::uint32_t value;
  bool upper_half = false;
};

constexpr WordTest is(std::size_t argument, auto value) {
  return {argument, ~0U, WordTest::Relation::Equal, static_cast<std::uint32_t>(value)};
}

constexpr WordTest is_not(std::size_t argument, auto value) {
  return {argument, ~0U, WordTest::Relation::Unequal, static_cast<std::uint32_t>(value)};
}

constexpr WordTest has_any(std::size_t argument, std::uint32_t flags) {
  return {argument, flags, WordTest::Relation::Unequal, 0};
}

constexpr WordTest has_none(std::size_t argument, std::uint32_t flags) {
  return {argument, flags, WordTest::Relation::Equal, 0};
}

// When the filter takes a call out of the kernel's hands.
struct Trap {
  // It holds when all its tests do.
  using Clause = std::vector<WordTest>;

  static Trap always() { return {{Clause{}}}; }
  static Trap never() { return {}; }
  static Trap only_if(bool wanted) { return wanted ? always() : never(); }

  // Any one is enough.
  std::vector<Clause> clauses;
  // The call fails with this at once, and we never see it.
  int error = 0;
};

}  // namespace aca
