#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "aca/policy/policy.h"

namespace aca {

// A spot in a policy's text. Valid while the policy is being loaded.
struct SourcePlace {
  const PolicySource* source = nullptr;
  std::size_t offset = 0;
  std::size_t line = 1;

  std::string file_and_line() const;
  // "file:line:column: message", and below it the line with a mark at the column.
  std::string annotate(std::string_view message) const;
  [[noreturn]] void fail(std::string_view message) const;

  // Calls `action`, and gives this place to an Error from it.
  auto blame(const auto& action) const {
    try {
      return action();
    } catch (const Error& error) {
      fail(error.what());
    }
  }
};

}  // namespace aca
