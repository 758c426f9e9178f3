#pragma once

#include <array>
#include <cstddef>

#include "policy/caitsith/facts.h"
#include "policy/caitsith/file_facts.h"

namespace aca::caitsith {

// A request in the language's terms. Nothing is fetched before a condition or a record asks.
class RequestFacts final : public Facts {
 public:
  RequestFacts(const Request& request, std::size_t layer);

  std::optional<std::string_view> text(const Variable& variable) override;
  std::optional<std::string_view> typed_name(const Variable& variable) override;
  std::uint64_t number(const Variable& variable) override;
  Address ip() override { return address != nullptr ? *address : Address(); }
  const std::vector<std::string>& arguments() override;
  const std::vector<std::string>& environment() override;

  // These change between the checks of one request.
  std::string_view domain;
  const Address* address;
  std::optional<EnvironmentEntry> entry;

 private:
  FileFacts& file(Slot slot) { return files_[static_cast<std::size_t>(slot)]; }
  std::optional<std::string_view> socket_name();
  std::uint64_t task_number(Field field) const;

  const Request& request_;
  std::size_t layer_;
  std::array<FileFacts, 2> files_;
  std::string abstract_name_;
  std::vector<std::string> no_strings_;
};

}  // namespace aca::caitsith
