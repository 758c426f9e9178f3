#include "verbs.h"

#include <algorithm>

#include <fmt/core.h>

#include "aca/base/bytes.h"
#include "aca/policy/catalog.h"
#include "aca/policy/review.h"
#include "explain.h"
#include "labels.h"

namespace aca::acapolicy {
namespace {

void print(std::string_view text) {
  if (!write_all(STDOUT_FILENO, text)) {
    throw_errno("cannot write to standard output");
  }
}

// With nothing in front of the place, so that editors can jump there.
void print_diagnostic(std::string_view text) {
  write_all(STDERR_FILENO, fmt::format("{}\n", text));
}

bool check_one(const PolicyOptions& policy, bool warnings_fail, const Console& console) {
  PolicyReview review;
  try {
    review = review_policy(policy);
  } catch (const PolicyError& error) {
    print_diagnostic(error.what());
    return false;
  } catch (const Error& error) {
    console.error(error.what());
    return false;
  }
  std::ranges::for_each(review.warnings, print_diagnostic);
  const std::size_t count = review.warnings.size();
  print(fmt::format("{}: {}\n", policy.policies.empty() ? "--rule" : escape(policy.policies[0]),
                    count == 0 ? "ok" : fmt::format("{} warning{}", count, count == 1 ? "" : "s")));
  return count == 0 || !warnings_fail;
}

bool check(const Options& options, const Console& console) {
  if (options.policy.policies.empty()) {
    return check_one(options.policy, options.warnings_fail, console);
  }
  bool passed = true;
  for (const std::string& name : options.policy.policies) {
    PolicyOptions alone = options.policy;
    alone.policies = {name};
    passed &= check_one(alone, options.warnings_fail, console);
  }
  return passed;
}

// The first sentence of the comment that a file starts with.
std::string purpose_of(const std::string& path) {
  const auto content = read_file(path, 1 << 20);
  std::string sentence;
  std::string_view rest = content ? std::string_view(*content) : "";
  while (rest.starts_with("# ") && sentence.find(". ") == std::string::npos) {
    const std::size_t end = std::min(rest.find_first_of("\r\n"), rest.size());
    sentence.append(rest.substr(2, end - 2)) += ' ';
    rest.remove_prefix(std::min(rest.find('\n'), rest.size() - 1) + 1);
  }
  return sentence.substr(0, std::min(sentence.find(". "), sentence.size() - 1));
}

void list() {
  const std::vector<NamedPolicy> policies = list_named_policies();
  std::size_t width = 0;
  for (const NamedPolicy& policy : policies) {
    width = std::max(width, escape(policy.name).size());
  }
  for (const NamedPolicy& policy : policies) {
    print(fmt::format("{:{}}  {}\n", escape(policy.name), width, escape(policy.path)));
    if (const std::string purpose = purpose_of(policy.path); !purpose.empty()) {
      print(fmt::format("{:{}}  {}\n", "", width, escape(purpose)));
    }
  }
}

// To a file it goes byte for byte, so that it loads again.
void show(const PolicyOptions& policy) {
  const std::string text = review_policy(policy).expanded;
  if (::isatty(STDOUT_FILENO) == 0) {
    print(text);
    return;
  }
  for (std::string_view rest = text; !rest.empty();) {
    const std::size_t end = rest.find_first_of("\\\n");
    print(escape(rest.substr(0, end)) + rest[end]);
    rest.remove_prefix(end + 1);
  }
}

}  // namespace

bool run_verb(const Options& options, const Console& console) {
  switch (options.verb) {
    case Verb::Check:
      return check(options, console);
    case Verb::Explain: {
      const Explanation explanation = explain(options);
      print(explanation.text);
      return explanation.allowed;
    }
    case Verb::List:
      list();
      break;
    case Verb::Show:
      show(options.policy);
      break;
    case Verb::Label:
      print(show_or_store_label(options));
      break;
    case Verb::Compare:
      print(compare_labels(options));
      break;
  }
  return true;
}

}  // namespace aca::acapolicy
