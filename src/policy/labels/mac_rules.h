#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "policy/aca/control.h"
#include "policy/aca/spec_table.h"

namespace aca::rules {

struct MacRule {
  std::optional<Label> label;  // Nothing for `any`.
  int log_level = 0;
  std::string place;  // "file:line"
  std::string tag;
};

// What a file's label asks of a process. The two bounds are that one label, unless the file is
// exempt, or a doubtful link leaves it open which of several it has.
struct FileLabel {
  bool lets_read(const Label& process) const { return fault.empty() && process.dominates(floor); }
  bool lets_write(const Label& process) const {
    return fault.empty() && (!ceiling || ceiling->dominates(process));
  }
  bool is_same_as(const FileLabel& other) const {
    return floor == other.floor && ceiling == other.ceiling && fault == other.fault;
  }

  Label floor;
  std::optional<Label> ceiling;
  const MacRule* rule = nullptr;
  std::string fault;  // Why it cannot be told.
};

// The mac rules of one layer, and the label that a file has by them and by what it stores.
class MacRules {
 public:
  MacRules(const ControlSource& source, Levels levels);

  // `subject` is who would create it, if it is not there.
  FileLabel label_of(const Object& file, const Subject& subject) const {
    return label_at(file, file, subject);
  }
  // As it would be under the name of `place`.
  FileLabel label_at(const Object& file, const Object& place, const Subject& subject) const;
  FileLabel label_of_directory(const Object& entry, const Subject& subject) const;
  // Of the network, and of all else that has no label of its own.
  FileLabel lowest() const { return {levels_.lowest(), levels_.lowest(), unmatched()}; }
  // By the rules alone.
  FileLabel label_of_name(std::string_view path, const Subject& subject) const;
  // Whether the rules could give a name beneath a directory another label after its move.
  bool differ_beneath(std::string_view from, std::string_view to) const;

  const Levels& levels() const { return levels_; }
  const std::vector<MacRule>& all() const { return rules_; }

 private:
  const MacRule* unmatched() const { return has_unmatched_ ? &rules_.back() : nullptr; }
  bool has_own_rule(std::string_view path, const Subject& subject) const;
  FileLabel with_stored(FileLabel ruled, const Result<Fd>& file) const;
  std::optional<Label> label_of_process_file(std::string_view path, const Subject& subject) const;

  Levels levels_;
  // By the table's numbers, and then the `unmatched` rule if there is one.
  std::vector<MacRule> rules_;
  bool has_unmatched_;
  SpecTable table_;
};

}  // namespace aca::rules
