#include "aca/control/message.h"

#include <charconv>
#include <cstdint>
#include <cstring>

#include "aca/base/error.h"

namespace aca::control {
namespace {

// Bounds what a request of empty words can make the supervisor allocate.
constexpr std::size_t kMostWords = 1024;

}  // namespace

std::string pack(const Words& words) {
  std::string bytes;
  for (const std::string& word : words) {
    const auto size = static_cast<std::uint32_t>(word.size());
    bytes.append(reinterpret_cast<const char*>(&size), sizeof size).append(word);
  }
  return bytes;
}

std::optional<Words> unpack(std::string_view bytes) {
  Words words;
  do {
    std::uint32_t size = 0;
    if (bytes.size() < sizeof size || words.size() == kMostWords) {
      return std::nullopt;
    }
    std::memcpy(&size, bytes.data(), sizeof size);
    bytes.remove_prefix(sizeof size);
    if (bytes.size() < size) {
      return std::nullopt;
    }
    words.emplace_back(bytes.substr(0, size));
    bytes.remove_prefix(size);
  } while (!bytes.empty());
  return words;
}

Words words_of(const Answer& answer) {
  return {std::to_string(answer.error), answer.text};
}

Answer answer_in(const std::optional<Words>& words) {
  if (words && words->size() == 2) {
    Answer answer{.text = words->back()};
    const std::string_view code = words->front();
    if (std::from_chars(code.begin(), code.end(), answer.error).ec == std::errc()) {
      return answer;
    }
  }
  throw Error("the sandbox gave no answer");
}

}  // namespace aca::control
