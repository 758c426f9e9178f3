#include "aca/calls/claims.h"

#include <algorithm>

namespace aca {
namespace {

// Some file systems fold case and Unicode forms, so two spellings can be one name. ASCII is folded
// here; any other name is taken to equal every name.
constexpr std::uint32_t kAnyName = 0;

std::uint32_t fingerprint(std::string_view name) {
  std::uint32_t hash = 2166136261U;
  for (const char letter : name) {
    const auto byte = static_cast<unsigned char>(letter);
    if (byte >= 0x80) {
      return kAnyName;
    }
    hash = (hash ^ (byte | 0x20U)) * 16777619U;
  }
  return hash;
}

}  // namespace

void Claims::rely_on(std::string_view path) {
  relied_on_.reserve(16);
  while (!path.empty()) {
    const std::size_t length = std::min(path.find('/'), path.size());
    if (length > 0) {
      relied_on_.push_back(fingerprint(path.substr(0, length)));
    }
    path.remove_prefix(std::min(length + 1, path.size()));
  }
}

void Claims::change(std::string_view name) {
  changed_.push_back(fingerprint(name));
  relied_on_.push_back(changed_.back());
}

void Claims::add(const Claims& other) {
  relied_on_.insert(relied_on_.end(), other.relied_on_.begin(), other.relied_on_.end());
  changed_.insert(changed_.end(), other.changed_.begin(), other.changed_.end());
  changes_everything_ = changes_everything_ || other.changes_everything_;
}

bool Claims::upsets(const Claims& other) const {
  if (changes_everything_) {
    return !other.empty();
  }
  return std::ranges::find_first_of(changed_, other.relied_on_, [](auto one, auto another) {
           return one == another || one == kAnyName || another == kAnyName;
         }) != changed_.end();
}

}  // namespace aca
