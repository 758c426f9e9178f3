#include "aca/audit/filter.h"

#include <sqlite3.h>

#include <algorithm>

#include "aca/base/bytes.h"
#include "json.h"

namespace aca {
namespace {

bool glob_matches(const std::string& pattern, const std::string& text) {
  if (sqlite3_strglob(pattern.c_str(), text.c_str()) == 0) {
    return true;
  }
  const std::size_t slash = text.rfind('/');
  return slash != std::string::npos && pattern.find('/') == std::string::npos &&
         sqlite3_strglob(pattern.c_str(), text.c_str() + slash + 1) == 0;
}

}  // namespace

Globs::Globs(const std::vector<std::string>& patterns) {
  for (const std::string& pattern : patterns) {
    patterns_.push_back(escape(pattern, Escape::NonText));
    if (const std::string bytes = unescape(pattern); bytes != pattern) {
      patterns_.push_back(escape(bytes, Escape::NonText));
    }
  }
}

bool Globs::match(const std::string& name) const {
  const auto any_matches = [&](const std::string& text) {
    return std::ranges::any_of(patterns_,
                               [&](const auto& pattern) { return glob_matches(pattern, text); });
  };
  if (name.empty()) {
    return false;
  }
  return audit::is_plain(name) ? any_matches(name) : any_matches(escape(name, Escape::NonText));
}

}  // namespace aca
