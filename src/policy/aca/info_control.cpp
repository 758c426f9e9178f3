#include <algorithm>
#include <map>

#include "policy/aca/control.h"
#include "policy/aca/file_needs.h"
#include "policy/aca/gain.h"

namespace aca::rules {
namespace {

// Where one mark lies. Every rule that matches adds its marks, so their order does not count.
struct MarkedPaths {
  bool covers(std::string_view path, const Subject* subject) const {
    return table.find(path, subject, [](const SpecTable::Entry&) { return true; }) != nullptr;
  }

  bool covers(const Object& file, const Subject* subject) const {
    const auto covers_name = [&](const std::string& name) { return covers(name, subject); };
    return !file.nameless &&
           (covers_name(file.path) || std::ranges::any_of(file.links, covers_name));
  }

  bool is_lost_beneath(std::string_view from, std::string_view to) const {
    const auto unmarked = [](const SpecTable::Entry&) { return 0U; };
    return find_gain_beneath(table, from, to, unmarked, 1).kind != Gain::Kind::None;
  }

  std::string mark;
  std::string first_rule;  // "file:line"
  SpecTable table;
};

class InfoControl final : public Layer {
 public:
  explicit InfoControl(const ControlSource& source) {
    if (source.unmatched != nullptr) {
      source.unmatched->spec.place.fail(
          "info rules have no 'unmatched': each one that matches adds its marks, and \"*\" "
          "matches every file");
    }
    std::map<std::string, std::vector<const Rule*>> by_mark;
    for (const Rule* rule : source.rules) {
      const Value& list = rule->permissions;
      for (const std::string& mark : list.place.blame([&] { return parse_marks(list.text); })) {
        by_mark[mark].push_back(rule);
      }
    }
    for (const auto& [mark, rules] : by_mark) {
      marked_.push_back(
          {mark, rules.front()->place.file_and_line(), SpecTable(specs_of(rules), source.context)});
    }
  }

  Interest interest() const override { return {.tracks_marks = true}; }

  void judge(const Request& request, std::size_t index, Verdict& verdict) const override {
    if (request.object == nullptr) {
      return;
    }
    for (const MarkedPaths& paths : marked_) {
      if (request.operation == Operation::Link || request.operation == Operation::Rename) {
        judge_new_name(paths, request, index, verdict);
      } else if (mounting_operations().has(request.operation) ||
                 (takes_in_data(request) && paths.covers(*request.object, request.subject))) {
        // After a mount, any file could be read by a name that no rule knows.
        verdict.marks.insert(paths.mark);
      }
    }
  }

 private:
  // A file can store the marks that it would lose. A tree cannot, but after EXDEV mv copies it.
  static void judge_new_name(const MarkedPaths& paths, const Request& request, std::size_t index,
                             Verdict& verdict) {
    const Object& file = *request.object;
    const std::string& place = request.destination->path;
    if (!file.info || file.nameless || file.info->is_symlink()) {
      return;
    }
    if (!file.info->is_directory()) {
      if (paths.covers(file.path, request.subject) && !paths.covers(place, request.subject)) {
        verdict.marks_at_stake.insert(paths.mark);
      }
    } else if (request.operation == Operation::Rename && paths.is_lost_beneath(file.path, place)) {
      verdict.findings.push_back(
          {.layer = index,
           .permission = file_word_for(request),
           .path = file.path,
           .error = EXDEV,
           .rule = paths.first_rule,
           .reason = "a name beneath the directory could lose the mark " + paths.mark});
    }
  }

  std::vector<MarkedPaths> marked_;
};

}  // namespace

std::unique_ptr<Layer> make_info_control(const ControlSource& source) {
  return std::make_unique<InfoControl>(source);
}

}  // namespace aca::rules
