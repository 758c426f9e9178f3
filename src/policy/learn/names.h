#pragma once

#include <functional>
#include <string>
#include <string_view>

// From names to the patterns that stand for them in a rule.
namespace aca::learn {

// Matches the text, and fits between double quotes. A byte that cannot be shown becomes a "?".
std::string quoted_pattern(std::string_view text);

// The same for a symlink's name. Spelt out in full, a spec would also cover the link's target.
std::string link_pattern(std::string_view name);

// Why a name that the run has made up may be another the next time.
struct Signs {
  bool is_short_lived = false;  // It was removed again, or lies in a temporary folder.
  bool is_private = false;
  std::function<bool(std::string_view digits)> is_process;
  bool is_in_temporary_folder = false;
};

// With wildcards for what looks random, and for pids and timestamps.
std::string made_up_pattern(std::string_view name, const Signs& signs);

}  // namespace aca::learn
