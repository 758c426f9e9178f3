#include "invocation.h"

#include <algorithm>
#include <array>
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

// Those of glibc and musl. Each other word that starts with two dashes stands alone.
constexpr auto kLoaderOptionsWithValue = std::to_array<std::string_view>(
    {"--argv0", "--audit", "--glibc-hwcaps-mask", "--glibc-hwcaps-prepend", "--inhibit-rpath",
     "--library-path", "--preload"});

Strings without_loader_words(const Strings& words) {
  std::optional<std::string> name;
  std::size_t start = 1;
  for (; start + 1 < words.size() && words[start].starts_with("--"); ++start) {
    if (words[start] == "--argv0") {
      name = words[start + 1];
    }
    start += std::ranges::count(kLoaderOptionsWithValue, words[start]) > 0 ? 1 : 0;
  }
  const auto rest = std::span(words).subspan(std::min(start, words.size()));
  Strings arguments(rest.begin(), rest.end());
  if (name && !arguments.empty()) {
    arguments.front() = *name;
  }
  return arguments;
}

}  // namespace

std::shared_ptr<TaskInvocation> TaskInvocation::by_loader(const Task& task) {
  return std::make_shared<TaskInvocation>(
      task, without_loader_words(read_proc_strings(task.tid, "cmdline").value_or(Strings())),
      read_proc_strings(task.tid, "environ").value_or(Strings()));
}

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
