#include "reporter.h"

#include <sys/wait.h>
#include <termios.h>
#include <unistd.h>

#include <algorithm>

#include <fmt/core.h>

#include "aca/base/bytes.h"
#include "aca/base/path.h"
#include "libraries.h"
#include "remedies.h"

namespace aca {
namespace {

constexpr std::size_t kMostExplanations = 16;
constexpr std::size_t kMostProgramsExamined = 32;

std::string cause_of(const Denial& denial) {
  std::string why = denial.rule;
  if (!denial.reason.empty()) {
    why += (why.empty() ? "" : ": ") + denial.reason;
  }
  return why.empty() ? "no rule matches" : why;
}

std::string describe_failed_start(const Denial& denial) {
  const std::string_view what = denial.need == Need::Library  ? "read its library"
                                : denial.need == Need::Loader ? "run its loader"
                                                              : "run its interpreter";
  return escape(fmt::format("{} cannot start: it may not {} {} ({})", denial.needed_by, what,
                            denial.path, cause_of(denial)));
}

bool is_library(const Denial& denial) {
  const std::string_view name = leaf_of(denial.path);
  return denial.act == "read" && name != "ld.so.cache" &&
         (name.ends_with(".so") || name.find(".so.") != std::string_view::npos);
}

bool is_terminal_raw() {
  termios modes{};
  return ::tcgetattr(STDERR_FILENO, &modes) == 0 && (modes.c_lflag & ICANON) == 0;
}

}  // namespace

std::string Reporter::describe(const Denial& denial) {
  return escape(fmt::format("{}{}{}{}{} ({})", denial.act, denial.path.empty() ? "" : " ",
                            denial.path, denial.program.empty() ? "" : " by ", denial.program,
                            cause_of(denial)));
}

void Reporter::greet() const {
  if (setup_.options.is_shell && !setup_.policy_title().empty()) {
    setup_.console.note(fmt::format("this shell is under the policy {}; exit to leave it",
                                    escape(setup_.policy_title())));
  }
}

void Reporter::add(const Denial& denial) {
  Denial told = denial;
  if (!has_started_) {
    told.program.clear();  // It is still acarun.
  }
  all_.add(told);
  if (told.need != Need::None && !setup_.options.permissive) {
    vital_.add(told);
  } else if (is_library(told)) {
    last_library_ = told;
  }
  if (setup_.shows_each_denial()) {
    unsaid_.add(told);
    catch_up();
  }
}

void Reporter::explain(const std::string& text) {
  if (explained_.size() < kMostExplanations && explained_.insert(text).second) {
    unsaid_explanations_.push_back(text);
    catch_up();
  }
}

void Reporter::note_exit(const std::string& program, int wait_status) {
  if (!WIFEXITED(wait_status) || WEXITSTATUS(wait_status) != kNotFound ||
      setup_.options.permissive) {
    return;
  }
  if (setup_.landlock) {
    find_unseen_libraries(program);
  } else if (last_library_ && last_library_->program == program) {
    last_library_->need = Need::Library;
    last_library_->needed_by = program;
    vital_.add(*last_library_);
    last_library_.reset();
  }
}

// The kernel does not tell what Landlock has refused.
void Reporter::find_unseen_libraries(const std::string& program) {
  if (examined_programs_.size() == kMostProgramsExamined ||
      !examined_programs_.insert(program).second) {
    return;
  }
  for (std::string& path : libraries_of(program)) {
    const Object library{.path = std::move(path)};
    const Verdict verdict = setup_.policy.judge({.operation = Operation::Read, .object = &library});
    if (const Finding* refusal = verdict.denial()) {
      vital_.add({"read", library.path, program, std::string(refusal->rule), refusal->reason,
                  refusal->layer, Need::Library, program});
    }
  }
}

void Reporter::catch_up() {
  if (is_holding_back() && !is_terminal_raw()) {
    say_the_unsaid();
  }
}

void Reporter::say_the_unsaid() {
  say(std::exchange(unsaid_, {}));
  for (const std::string& text : std::exchange(unsaid_explanations_, {})) {
    setup_.console.note(text);
  }
}

void Reporter::say(const DenialList& denials) const {
  const std::string_view verb = setup_.options.permissive ? "would deny" : "denied";
  for (const auto& [denial, count] : denials.entries()) {
    setup_.console.note(fmt::format("{} {}{}", verb, describe(denial),
                                    count > 1 ? fmt::format(", {} times", count) : ""));
  }
  if (denials.left_out() > 0) {
    setup_.console.note(fmt::format("{} {} more{}", verb, denials.left_out(),
                                    setup_.shows_each_denial() ? "" : "; -v shows each"));
  }
}

void Reporter::advise(const Console& console) const {
  std::vector<Denial> denials;
  for (const auto& entry : vital_.entries()) {
    console.note(describe_failed_start(entry.denial));
    denials.push_back(entry.denial);
  }
  for (const auto& entry : all_.entries()) {
    denials.push_back(entry.denial);
  }
  for (const std::string& message : remedies_for(denials, setup_)) {
    console.note(message);
  }
  if (!has_started_ && !all_.empty() && cause_of(all_.entries()[0].denial) == cause_of({})) {
    console.note(
        "a policy denies what it has no rule for; `acapolicy list` shows complete ones, and "
        "--learn FILE writes one for a command");
  }
}

void Reporter::summarise(int exit_status) {
  say_the_unsaid();
  if (!setup_.shows_each_denial()) {
    say(all_);
  }
  // A command that could not start is an error, which even -q shows.
  const bool is_error = !vital_.empty() && (exit_status == kCannotRun || exit_status == kNotFound);
  advise(is_error ? Console("acarun") : setup_.console);
  if (exit_status != 0 && setup_.landlock && vital_.empty() && has_started_ &&
      ::isatty(STDERR_FILENO) == 1) {
    setup_.console.note("if a read was denied, -v shows it: the kernel refuses those unseen");
  }
}

}  // namespace aca
