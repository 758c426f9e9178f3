#pragma once

#include <map>
#include <string>
#include <vector>

#include "policy/aca/value.h"
#include "policy/load_context.h"

namespace aca::rules {

// One aca(...) statement, evaluated. What its spec and permissions mean is up to its control type.
struct Rule {
  std::string type;  // In lower case.
  Value spec;
  Value permissions;
  std::string tag;
  SourcePlace place;
  bool unmatched = false;
};

// A policy with its includes, variables and conditions worked out.
struct Document {
  // In order, and after them the `unmatched` rule that holds for each type.
  std::vector<Rule> rules;
  // The `unmatched` rules that gave way to another file's.
  std::vector<Rule> overridden;
  // What was assigned to iolog, execstatic and the like.
  std::map<std::string, Value, std::less<>> settings;
  bool session_history = false;
  bool continue_on_log_error = false;
};

// Either text may be null. The `statements` come first, and outrank the `file`.
Document read_document(const PolicySource* statements, const PolicySource* file,
                       LoadContext& context);

// Statements that load as the same document.
std::string write_document(const Document& document);

}  // namespace aca::rules
