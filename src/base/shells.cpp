#include "aca/base/shells.h"

#include <algorithm>
#include <array>

#include "aca/base/path.h"

namespace aca {

bool is_interactive_shell(std::span<const std::string> words) {
  static constexpr auto kShells = std::to_array<std::string_view>(
      {"sh", "ash", "bash", "csh", "dash", "fish", "ksh", "mksh", "tcsh", "zsh"});
  if (words.empty()) {
    return false;
  }
  std::string_view name = leaf_of(words.front());
  name.remove_prefix(name.starts_with('-') ? 1 : 0);
  const auto is_mere_option = [](const std::string& word) { return word.starts_with('-'); };
  return std::ranges::find(kShells, name) != kShells.end() &&
         std::ranges::all_of(words.subspan(1), is_mere_option);
}

}  // namespace aca
