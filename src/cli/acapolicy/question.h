#pragma once

#include <optional>
#include <string>
#include <vector>

#include "aca/policy/request.h"

namespace aca::acapolicy {

// A request that owns what it points to.
struct Question {
  Operation operation = Operation::Read;
  std::optional<Object> object;
  std::optional<Object> destination;
  std::optional<Address> address;
  mode_t mode = 0;
  Program program;

  Request request(const Subject& subject, const Supposition& supposition) const;
};

// Whether the operation can be asked about a file or an address, rather than by facts alone.
bool takes_target(const std::string& operation);

// What acarun would ask the policy about such an act. Throws a UsageError for an unknown one.
std::vector<Question> questions_about(const std::string& operation,
                                      const std::vector<std::string>& targets);

}  // namespace aca::acapolicy
