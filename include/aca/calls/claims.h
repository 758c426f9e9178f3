#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

namespace aca {

// The names that a call relies on, and those whose meaning it changes. They are single components,
// whatever their directory: no link or second mount can hide that two calls meet.
class Claims {
 public:
  // Each component of `path`.
  void rely_on(std::string_view path);
  void change(std::string_view name);
  void change_everything() { changes_everything_ = true; }
  void add(const Claims& other);

  bool empty() const { return relied_on_.empty() && changed_.empty() && !changes_everything_; }
  bool conflicts_with(const Claims& other) const { return upsets(other) || other.upsets(*this); }

 private:
  bool upsets(const Claims& other) const;

  std::vector<std::uint32_t> relied_on_;
  std::vector<std::uint32_t> changed_;
  bool changes_everything_ = false;
};

}  // namespace aca
