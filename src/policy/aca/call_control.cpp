#include <fmt/core.h>

#include "aca/base/bytes.h"
#include "aca/policy/call_flags.h"
#include "policy/aca/control.h"

namespace aca::rules {
namespace {

FileId flagged_file(const Value& spec) {
  if (!spec.text.starts_with('/')) {
    spec.place.fail("expected the absolute path of one file, or * for every file");
  }
  const auto file = stat_at(AT_FDCWD, spec.text);
  if (!file) {
    spec.place.fail(fmt::format("a call rule belongs to a file that exists; {}: {}",
                                escape(spec.text), describe_errno(file.error().code)));
  }
  return file->id;
}

}  // namespace

std::unique_ptr<Layer> make_call_control(const ControlSource& source) {
  if (source.unmatched != nullptr) {
    source.unmatched->spec.place.fail("call rules have no 'unmatched'; * trails every file");
  }
  auto layer = std::make_unique<CallLayer>();
  for (const Rule* rule : source.rules) {
    const bool is_wildcard = rule->spec.text == "*";
    const CallFlags flags = rule->permissions.place.blame([&] {
      return (is_wildcard ? CallFlags::parse_wildcard : CallFlags::parse)(rule->permissions.text);
    });
    CallEntry& entry = is_wildcard ? layer->wildcard : layer->entries[flagged_file(rule->spec)];
    if (!entry.rule.empty()) {
      source.context.warn(rule->spec.place,
                          fmt::format("this rule is hidden by the one at {}", escape(entry.rule)));
      continue;
    }
    entry = {flags, rule->spec.text, rule->place.file_and_line(), rule->tag};
    if (!is_wildcard) {
      source.context.settings().flagged_files.push_back(entry.path);
    }
  }
  return layer;
}

}  // namespace aca::rules
