#pragma once

#include <span>
#include <utility>

#include "policy/caitsith/facts.h"

namespace aca::caitsith {

// Values that someone has written down, with or without quotes, in front of those that are found.
class StatedFacts final : public Facts {
 public:
  // Throws an Error that names the cause.
  StatedFacts(const Check& check, std::span<const std::string> words, Facts& found);

  std::optional<std::string_view> text(const Variable& variable) override;
  std::optional<std::string_view> typed_name(const Variable& variable) override;
  std::uint64_t number(const Variable& variable) override;
  Address ip() override { return ip_ ? *ip_ : found_.ip(); }
  const std::vector<std::string>& arguments() override;
  const std::vector<std::string>& environment() override;

 private:
  struct Fact {
    Variable variable;
    std::string text;
    std::uint64_t number = 0;
  };

  void add(const Check& check, std::string_view word);
  const Fact* find(const Variable& variable) const;

  Facts& found_;
  std::vector<Fact> facts_;
  std::optional<Address> ip_;
  std::vector<std::string> arguments_;
  std::vector<std::string> environment_;
};

}  // namespace aca::caitsith
