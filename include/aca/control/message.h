#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

// What is said to a supervisor and by it, over the socket or from inside.
namespace aca::control {

// Any bytes. A request's first word is its verb.
using Words = std::vector<std::string>;

constexpr std::size_t kLongestRequest = std::size_t{4} << 20;
constexpr std::size_t kLongestAnswer = std::size_t{64} << 20;

struct Answer {
  // 0, or an errno value for the kind of failure.
  int error = 0;
  // What was asked for, or else the cause. It is fit for a terminal.
  std::string text;
};

std::string pack(const Words& words);
// Nothing unless the bytes are exactly what `pack` gives for at least one word.
std::optional<Words> unpack(std::string_view bytes);

Words words_of(const Answer& answer);
// Throws if they are no answer.
Answer answer_in(const std::optional<Words>& words);

}  // namespace aca::control
