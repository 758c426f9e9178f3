#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <string>
#include <unordered_map>

namespace aca::audit {

// Numbers the distinct tuples that it is shown. To stay small it forgets them all now and then,
// which only means that one gets a second number and is stored again.
class Interner {
 public:
  // Calls `store(number)` for a tuple that it does not know.
  std::int64_t intern(const auto& store, const auto&... fields) {
    key_.clear();
    (add_to_key(fields), ...);
    if (const auto known = numbers_.find(key_); known != numbers_.end()) {
      return known->second;
    }
    store(++last_);
    bytes_ += key_.size() + kEntryOverhead;
    if (bytes_ > kCapacity) {
      numbers_.clear();
      bytes_ = 0;
    } else {
      numbers_.emplace(key_, last_);
    }
    return last_;
  }

 private:
  static constexpr std::size_t kCapacity = 1 << 20;
  static constexpr std::size_t kEntryOverhead = 96;

  void add_to_key(std::integral auto number) {
    key_.append(reinterpret_cast<const char*>(&number), sizeof number);
  }
  void add_to_key(const std::string& text) {
    add_to_key(static_cast<std::uint32_t>(text.size()));
    key_ += text;
  }

  std::unordered_map<std::string, std::int64_t> numbers_;
  std::string key_;
  std::size_t bytes_ = 0;
  std::int64_t last_ = 0;
};

}  // namespace aca::audit
