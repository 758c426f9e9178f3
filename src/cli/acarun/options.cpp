#include "options.h"

#include <getopt.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>

#include <fmt/core.h>

#include "aca/base/bytes.h"
#include "aca/base/shells.h"
#include "aca/control/folder.h"
#include "aca/policy/capability_text.h"
#include "aca/policy/when.h"

namespace aca::acarun {
namespace {

struct Flag {
  char letter;
  const char* name;
  std::string_view value;  // What --help calls it; empty if the flag takes none.
  std::string_view help;
  void (*apply)(Options& options, const std::string& value);
};

template <typename T>
T choose(const std::string& value, std::string_view one, T first, std::string_view other,
         T second) {
  if (value != one && value != other) {
    throw Error(fmt::format("'{}' is neither {} nor {}", escape(value), one, other));
  }
  return value == one ? first : second;
}

std::string help_text();

// clang-format off
constexpr auto kFlags = std::to_array<Flag>({
  {'p', "policy", "FILE|NAME", "the rules; repeat it for layers, which must all allow",
   [](Options& options, const std::string& value) { options.policy.policies.push_back(value); }},
  {'r', "rule", "STATEMENT", "ACA statements that come before the first ACA policy",
   [](Options& options, const std::string& value) { options.policy.statements.push_back(value); }},
  {'D', "define", "NAME=VALUE", "set a variable of the policy",
   [](Options& options, const std::string& value) { options.policy.definitions.push_back(value); }},
  {'o', "log", "FILE", "the audit log",
   [](Options& options, const std::string& value) { options.run.log_path = value; }},
  {0, "log-sync", "", "commit each record before the program goes on",
   [](Options& options, const std::string&) { options.run.commit = Commit::EachRecord; }},
  {'v', "verbose", "", "print each denial as it happens",
   [](Options& options, const std::string&) { options.run.verbosity = Verbosity::EachDenial; }},
  {'q', "quiet", "", "print nothing but errors",
   [](Options& options, const std::string&) { options.run.verbosity = Verbosity::Quiet; }},
  {0, "fail-on-deny", "", "exit 123 if the command succeeds but something was denied",
   [](Options& options, const std::string&) { options.run.fail_on_deny = true; }},
  {0, "permissive", "", "report and record denials, but let them pass",
   [](Options& options, const std::string&) { options.run.permissive = true; }},
  {0, "learn", "FILE", "write a short policy under which this run works",
   [](Options& options, const std::string& value) { options.run.learn_path = value; }},
  {0, "ask", "", "at each denial, ask on the terminal whether to let it pass",
   [](Options& options, const std::string&) { options.run.asks = true; }},
  {0, "name", "NAME", "let actl steer this sandbox while it runs",
   [](Options& options, const std::string& value) { control::check_name(options.run.name.emplace(value)); }},
  {0, "execstatic", "confine|disable", "whether a static program stays confined (default: confine)",
   [](Options& options, const std::string& value) {
     options.policy.static_programs =
         choose(value, "confine", StaticPrograms::Confine, "disable", StaticPrograms::Disable);
   }},
  {0, "user", "USER", "run as this user (for root only)",
   [](Options& options, const std::string& value) {
     options.policy.user = options.run.user.emplace(find_account(value)).uid;
   }},
  {0, "caps", "TEXT", "hold only these capabilities: cap_chown,cap_kill=ep, or = for none",
   [](Options& options, const std::string& value) { options.run.capabilities = parse_capabilities(value); }},
  {0, "label", "LABEL", "the command's MAC label; alone inside a sandbox, raise it",
   [](Options& options, const std::string& value) { options.policy.label = value; }},
  {0, "time", "WHEN", "shift the wall clock: +10y, -2h, 2030-01-31T14:00:00, @EPOCH",
   [](Options& options, const std::string& value) { options.run.clock_offset = parse_clock_offset(value); }},
  {0, "orphans", "kill|wait", "what becomes of processes that outlive the command (default: kill)",
   [](Options& options, const std::string& value) {
     options.run.orphans = choose(value, "kill", Orphans::Kill, "wait", Orphans::Wait);
   }},
  {0, "no-accel", "", "judge every call under ptrace, without Landlock or notification",
   [](Options& options, const std::string&) { options.run.accelerates = false; }},
  {'h', "help", "", "print this text",
   [](Options& options, const std::string&) { options.answer = help_text(); }},
  {0, "version", "", "print the version",
   [](Options& options, const std::string&) { options.answer = "acarun " ACA_VERSION "\n"; }},
});
// clang-format on

std::string help_text() {
  std::string text =
      "usage: acarun [OPTION...] [--] [COMMAND [ARGUMENT...]]\n\n"
      "Runs COMMAND, or your shell, under a policy, and records what it does.\n\n";
  for (const Flag& flag : kFlags) {
    const std::string letter = flag.letter != 0 ? fmt::format("-{},", flag.letter) : "";
    text += fmt::format("  {:3} {:30}{}\n", letter, fmt::format("--{} {}", flag.name, flag.value),
                        flag.help);
  }
  return text + R"(
Examples:
  acarun -p workspace -- make            write only here and in temporary folders
  acarun --learn make.aca -- make        write a policy; then: acarun -p make.aca -- make
  acarun -p shell                        a confined shell; then: acalog history
  acarun -p ci -p loopback --fail-on-deny -- ./build.sh
  acarun -p audit -o audit.db -- make    record everything; then: acalog show -f audit.db
  acarun -r 'aca("file", "*/.env", "!all"); aca("file", "unmatched", "all");' -- npm test
  acarun -p levels.aca --label secret:hr -- sh    no read up, no write down
  acarun --time +10y -- date             no rules, only another date

Exit status: the command's; 123 see --fail-on-deny; 125 acarun failed; 126 the command was
denied or cannot be run; 127 it was not found. See acarun(1), aca(5) and `acapolicy list`.
)";
}

// getopt's code for a flag: its letter, or a number past all letters.
int code_of(const Flag& flag) {
  return flag.letter != 0 ? flag.letter : 256 + static_cast<int>(&flag - kFlags.data());
}

void apply_flags(std::span<char*> words, Options& options) {
  std::size_t count = 0;
  // Stop at the command, and tell a missing value from an unknown flag.
  std::string letters = "+:";
  std::vector<option> names;
  for (const Flag& flag : kFlags) {
    if (flag.letter != 0) {
      letters += fmt::format("{}{}", flag.letter, flag.value.empty() ? "" : ":");
    }
    names.push_back(
        {flag.name, flag.value.empty() ? no_argument : required_argument, nullptr, code_of(flag)});
  }
  names.emplace_back();

  while (true) {
    const auto next = static_cast<std::size_t>(optind);
    const int code = ::getopt_long(static_cast<int>(words.size()), words.data(), letters.c_str(),
                                   names.data(), nullptr);
    if (code == -1) {
      options.only_raises_label = count == 1 && options.policy.label;
      return;
    }
    const auto* flag = std::ranges::find(kFlags, code, code_of);
    if (flag == kFlags.end()) {
      throw Error(fmt::format("{} {}; see acarun --help", escape(words[next]),
                              code == ':' ? "needs a value" : "is not an option"));
    }
    ++count;
    try {
      flag->apply(options, optarg != nullptr ? optarg : "");
    } catch (const Error& failure) {
      throw Error(fmt::format("--{}: {}", flag->name, failure.what()));
    }
  }
}

std::string users_shell() {
  const char* shell = std::getenv("SHELL");
  return shell != nullptr && *shell != '\0' ? shell : "/bin/sh";
}

}  // namespace

Options parse_options(std::span<char*> words) {
  Options options;
  apply_flags(words, options);
  // So that actl can move any clock.
  if (options.run.name && !options.run.clock_offset) {
    options.run.clock_offset.emplace();
  }
  if (!options.answer && !options.only_raises_label && options.policy.policies.empty() &&
      options.policy.statements.empty() && !options.run.learn_path && !options.run.capabilities &&
      !options.run.clock_offset) {
    throw Error(
        "no policy: name one with -p, give rules with -r, or have one written with --learn FILE; "
        "see acarun --help");
  }
  options.run.command.assign(words.begin() + optind, words.end());
  options.run.is_shell = ::isatty(STDIN_FILENO) == 1 && ::isatty(STDERR_FILENO) == 1 &&
                         (options.run.command.empty() || is_interactive_shell(options.run.command));
  if (options.run.command.empty()) {
    options.run.command = {users_shell()};
  }
  options.run.policy_names = options.policy.policies;
  options.policy.command = options.run.command.front();
  return options;
}

}  // namespace aca::acarun
