#pragma once

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

namespace aca::audit {

// Counts rows of text in bounded memory. Once it is full, new rows are only counted in sum.
class Tally {
 public:
  struct Row {
    std::int64_t count;
    std::vector<std::string> fields;
  };
  using Fields = std::initializer_list<std::string_view>;

  void add(Fields fields);
  // Takes the higher count of each row.
  void raise_to(const Tally& other);

  // The most frequent first.
  std::vector<Row> top(std::size_t limit) const;
  std::size_t size() const { return counts_.size(); }
  std::int64_t overflow() const { return overflow_; }

 private:
  std::unordered_map<std::string, std::int64_t> counts_;
  std::string key_;
  std::size_t bytes_ = 0;
  std::int64_t overflow_ = 0;
};

}  // namespace aca::audit
