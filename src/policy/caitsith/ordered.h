#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <utility>

namespace aca::caitsith {

// Items by priority, and then in order of arrival. Each has a key, and is there only once.
template <typename Item>
class Ordered {
 public:
  // Gives the one that is there already, if any.
  Item& add(const std::string& key, const Item& item, std::uint16_t priority = 0) {
    const Rank rank = ranks_.try_emplace(key, priority, ++arrivals_).first->second;
    return items_.try_emplace(rank, item).first->second;
  }

  const Item* find(std::string_view key) const {
    const auto found = ranks_.find(key);
    return found == ranks_.end() ? nullptr : &items_.at(found->second);
  }

  bool remove(const std::string& key) {
    const auto removed = ranks_.extract(key);
    return removed && items_.erase(removed.mapped()) > 0;
  }

  bool empty() const { return items_.empty(); }
  // Over pairs, whose second half is the item.
  auto begin() const { return items_.begin(); }
  auto end() const { return items_.end(); }

 private:
  using Rank = std::pair<std::uint16_t, std::size_t>;

  std::map<Rank, Item> items_;
  std::map<std::string, Rank, std::less<>> ranks_;
  std::size_t arrivals_ = 0;
};

}  // namespace aca::caitsith
