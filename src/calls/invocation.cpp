#include "invocation.h"

#include <algorithm>
#include <span>

#include "aca/trace/memory.h"
#include "aca/trace/proc.h"

namespace aca {
namespace {

using Strings = std::vector<std::string>;

const Strings& fetch(std::optional<Strings>& known, const Task& task, Remote address) {
  if (!known) {
    // If they cannot be read, the exec fails too, or delivers something else than nothing.
    auto strings = read_string_array(task, address);
    known = strings ? std::move(*strings) : Strings();
  }
  return *known;
}

bool match_arguments(const Strings& judged, const Strings& delivered, bool through_interpreter) {
  if (judged.empty() && !through_interpreter) {
    return delivered.empty() || delivered == Strings{""};
  }
  if (!through_interpreter) {
    return judged == delivered;
  }
  const auto passed_on = std::span(judged).subspan(judged.empty() ? 0 : 1);
  return delivered.size() > passed_on.size() &&
         std::ranges::equal(passed_on, std::span(delivered).last(passed_on.size()));
}

}  // namespace

const Strings& TaskInvocation::arguments() const {
  return fetch(arguments_, task_, arguments_at_);
}

const Strings& TaskInvocation::environment() const {
  return fetch(environment_, task_, environment_at_);
}

bool TaskInvocation::was_delivered(bool through_interpreter) const {
  if (arguments_) {
    const auto delivered = read_proc_strings(task_.tid, "cmdline");
    if (!delivered || !match_arguments(*arguments_, *delivered, through_interpreter)) {
      return false;
    }
  }
  return !environment_ || environment_ == read_proc_strings(task_.tid, "environ");
}

}  // namespace aca
