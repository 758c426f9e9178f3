#include "analysis/tally.h"

#include <algorithm>
#include <cstring>

namespace aca::audit {
namespace {

constexpr std::size_t kTallyCapacity = 12 << 20;
constexpr std::size_t kTallyRowOverhead = 96;

// A key is its fields, and after them their lengths and number, so that keys sort as text.
using Length = std::uint32_t;

void push_length(std::string& key, std::size_t size) {
  const auto length = static_cast<Length>(size);
  key.append(reinterpret_cast<const char*>(&length), sizeof length);
}

Length pop_length(std::string_view& key) {
  Length length = 0;
  std::memcpy(&length, key.data() + key.size() - sizeof length, sizeof length);
  key.remove_suffix(sizeof length);
  return length;
}

std::vector<std::string> fields_of_key(std::string_view key) {
  std::vector<std::string> fields(pop_length(key));
  for (std::size_t index = fields.size(); index-- > 0;) {
    fields[index].resize(pop_length(key));
  }
  for (std::string& field : fields) {
    key.remove_prefix(key.copy(field.data(), field.size()) + 1);
  }
  return fields;
}

}  // namespace

void Tally::add(Fields fields) {
  key_.clear();
  for (const std::string_view field : fields) {
    key_.append(field).push_back('\0');
  }
  for (const std::string_view field : fields) {
    push_length(key_, field.size());
  }
  push_length(key_, fields.size());
  if (const auto known = counts_.find(key_); known != counts_.end()) {
    ++known->second;
  } else if (bytes_ < kTallyCapacity) {
    bytes_ += key_.size() + kTallyRowOverhead;
    counts_.emplace(key_, 1);
  } else {
    ++overflow_;
  }
}

void Tally::raise_to(const Tally& other) {
  for (const auto& [key, count] : other.counts_) {
    counts_[key] = std::max(counts_[key], count);
  }
  overflow_ = std::max(overflow_, other.overflow_);
}

std::vector<Tally::Row> Tally::top(std::size_t limit) const {
  std::vector<std::pair<std::int64_t, std::string_view>> order;
  order.reserve(counts_.size());
  for (const auto& [key, count] : counts_) {
    order.emplace_back(-count, key);
  }
  std::ranges::sort(order);
  order.resize(std::min(limit, order.size()));
  std::vector<Row> rows;
  rows.reserve(order.size());
  for (const auto& [negated_count, key] : order) {
    rows.push_back({-negated_count, fields_of_key(key)});
  }
  return rows;
}

}  // namespace aca::audit
