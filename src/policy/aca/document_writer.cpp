#include <fmt/core.h>

#include "aca/base/bytes.h"
#include "policy/aca/document.h"
#include "policy/words.h"

namespace aca::rules {
namespace {

// `backslashes_quote` says that the text is a pattern, whose own backslashes must stay as they are.
std::string string_literal(std::string_view text, bool backslashes_quote = false) {
  std::string literal = "\"";
  const bool is_text = is_utf8(text);
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (backslashes_quote && text[i] == '\\' && i + 1 < text.size()) {
      literal += text[i++];
    } else if (text[i] == '"' || text[i] == '\\') {
      literal += '\\';
    }
    const std::string byte(1, text[i]);
    literal += is_text || (text[i] & 0x80) == 0 ? byte : escape(byte);
  }
  return literal + '"';
}

}  // namespace

std::string write_document(const Document& document) {
  std::string text;
  for (const auto& [name, value] : document.settings) {
    text += fmt::format("{} = {};\n", name, string_literal(value.text));
  }
  if (document.session_history || document.continue_on_log_error) {
    text += fmt::format("enablesessionhistory({}, {});\n", document.session_history,
                        document.continue_on_log_error);
  }
  for (const Rule& rule : document.rules) {
    text +=
        fmt::format("aca(\"{}\", {}, {}{});  # {}\n", rule.type,
                    string_literal(rule.spec.pattern, true), string_literal(rule.permissions.text),
                    rule.tag.empty() ? "" : ", " + string_literal(rule.tag),
                    escape(rule.place.file_and_line()));
  }
  return text;
}

}  // namespace aca::rules
