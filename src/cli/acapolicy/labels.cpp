#include "labels.h"

#include <fmt/core.h>

#include "aca/base/attributes.h"
#include "aca/base/bytes.h"
#include "aca/policy/stored_labels.h"

namespace aca::acapolicy {
namespace {

// With no policy, a label is taken at its word.
Levels levels_for(const Options& options, std::string_view label) {
  if (!options.has_policy()) {
    return Levels::named_in(label);
  }
  const std::optional<Levels> levels = load_policy(options.policy).settings().levels;
  if (!levels) {
    throw Error("the policy has no levels");
  }
  return *levels;
}

std::string tidied(const Options& options, std::string_view label) {
  if (options.is_about_marks) {
    return list_of(parse_marks(label));
  }
  return label == kAnyLabel ? std::string(label) : levels_for(options, label).parse(label).text();
}

[[noreturn]] void fail_to(std::string_view act, const std::string& path, std::string_view cause) {
  throw Error(fmt::format("cannot {} the label of {}: {}", act, escape(path), cause));
}

std::string shown(const Options& options, const Result<std::string>& stored) {
  if (!stored && stored.error().code == ENODATA) {
    return "";
  }
  try {
    if (!stored) {
      throw Error(describe_attribute_error(stored.error().code));
    }
    return tidied(options, *stored) + '\n';
  } catch (const Error& error) {
    fail_to("read", options.targets.front(), error.what());
  }
}

std::string_view relation_of(const Label& one, const Label& other) {
  if (one.dominates(other)) {
    return one == other ? "equals" : "dominates";
  }
  return other.dominates(one) ? "is dominated by" : "is incomparable with";
}

}  // namespace

std::string show_or_store_label(const Options& options) {
  const std::string& path = options.targets.front();
  const std::string attribute = options.is_about_marks ? kMarksAttribute : kLabelAttribute;
  const auto file = open_at(AT_FDCWD, path, O_PATH);
  const auto info = file ? stat_at(file->get()) : file.error();
  if (!info) {
    throw_errno(escape(path), info.error().code);
  }
  if (options.targets.size() == 1 && !options.removes) {
    return shown(options, read_stored_label(*file, attribute));
  }
  if (options.is_about_marks ? !info->is_regular() : !can_store_labels(*info)) {
    fail_to("change", path,
            options.is_about_marks ? "only regular files store marks"
                                   : "only regular files and directories store one");
  }
  const int error = options.removes
                        ? remove_attribute(*file, attribute)
                        : write_attribute(*file, attribute,
                                          stored_form_of(tidied(options, options.targets.back())));
  if (error != 0 && error != ENODATA) {
    fail_to("change", path, describe_attribute_error(error));
  }
  return "";
}

std::string compare_labels(const Options& options) {
  const std::string& first = options.targets.front();
  const std::string& second = options.targets.back();
  const Levels levels = levels_for(options, first);
  if (!options.has_policy() && levels != Levels::named_in(second)) {
    throw UsageError("only a policy knows the order of the levels: name one with -p");
  }
  const Label one = levels.parse(first);
  const Label other = levels.parse(second);
  return fmt::format("{} {} {}\nleast upper bound: {}\ngreatest lower bound: {}\n", one.text(),
                     relation_of(one, other), other.text(), upper_bound_of(one, other).text(),
                     lower_bound_of(one, other).text());
}

}  // namespace aca::acapolicy
