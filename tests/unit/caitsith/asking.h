#pragma once

#include <sstream>
#include <string>
#include <vector>

#include "aca/policy/caitsith.h"
#include "support/catch.h"

namespace aca::caitsith {

class Somebody final : public Subject {
 public:
  pid_t pid() const override { return 70; }
  pid_t ppid() const override { return 7; }
  const Credentials& credentials() const override { return ids; }
  const std::string& executable() const override { return program; }
  const Standing& standing() const override { return place; }

  Credentials ids;
  std::string program = "/bin/tool";
  Standing place;
};

inline std::vector<std::string> split(const std::string& text, char separator) {
  std::vector<std::string> parts;
  std::istringstream stream(text);
  for (std::string part; std::getline(stream, part, separator);) {
    parts.push_back(part);
  }
  return parts;
}

inline RuleSet rules_from(const std::string& text) {
  RuleSet rules;
  rules.apply({.name = "p", .text = text});
  return rules;
}

class Court {
 public:
  explicit Court(const std::string& text) : layer(rules_from(text)) {}

  Verdict ask(Request request) const {
    Verdict verdict;
    request.subject = &asker;
    layer.judge(request, 0, verdict);
    return verdict;
  }

  Verdict suppose(const std::string& operation, const std::string& facts = {}) const {
    const Supposition supposition{operation, split(facts, ' ')};
    return ask({.operation = Operation::Supposed, .supposition = &supposition});
  }

  bool denies(const std::string& operation, const std::string& facts = {}) const {
    return suppose(operation, facts).denial() != nullptr;
  }

  CaitSithLayer layer;
  Somebody asker;
};

}  // namespace aca::caitsith
