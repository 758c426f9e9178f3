#include "options.h"

#include <getopt.h>

#include <array>
#include <cstdint>
#include <cstdlib>

#include <fmt/core.h>

#include "aca/base/bytes.h"
#include "aca/policy/call_flags.h"

namespace aca::actl {
namespace {

enum class FlagsUse : std::uint8_t { None, Optional, Required };

struct Flag {
  // In brackets, it may be left out.
  bool needs_value() const { return !value.empty() && !value.starts_with('['); }

  std::string_view name;
  std::string_view value;
  std::string_view help;
  FlagsUse flags = FlagsUse::None;
};

// clang-format off
constexpr auto kFlags = std::to_array<Flag>({
  {"sandbox", "NAME", "which sandbox (default: $ACARUN_SANDBOX, or the only one)"},
  {"flags", "'CALL=BLOCK,TRAIL...'", "a 0 or 1 to fail the call with EPERM, and one to record it"},
  {"add", "PATH", "make an entry for a file, with --flags if given", FlagsUse::Optional},
  {"delete", "PATH", "remove its entry"},
  {"setflags", "PATH", "replace its flags with --flags", FlagsUse::Required},
  {"getflags", "PATH", "print them in hexadecimal and binary"},
  {"wildcardset", "", "trail the calls of --flags on every file", FlagsUse::Required},
  {"wildcardget", "", "print the wildcard's flags"},
  {"timeadd", "COMMAND=[+-]SECONDS", "shift a command's clock"},
  {"timeset", "COMMAND=[+-]SECONDS", "replace its offset"},
  {"timeget", "COMMAND", "print its offset"},
  {"timedel", "COMMAND", "remove its offset"},
  {"howmany", "", "print the number of file and time entries"},
  {"reset", "", "remove all entries and the wildcard"},
  {"passwdon", "[PASSWORD]", "refuse every change from now on"},
  {"passwdoff", "[PASSWORD]", "allow changes again"},
  {"status", "", "print the offsets, entries, wildcard and counts"},
  {"list", "", "print your running sandboxes"},
  {"pstree", "", "print the processes with their domains"},
  {"load", "FILE", "add or delete CaitSith lines; - is standard input"},
  {"save", "", "print the CaitSith policy"},
  {"query", "", "answer denials as they happen"},
  {"notify", "COMMAND", "give a shell command a denial, at most once a minute"},
  {"domain", "[NAME -- COMMAND...]", "inside: print your domain, or run COMMAND in another"},
  {"help", "", "print this text"},
  {"version", "", "print the version"},
});
// clang-format on

constexpr int kFirstCode = 256;

struct Given {
  const Flag* action = nullptr;
  std::optional<std::string> flags;
  Options options;
};

void take_flag(Given& given, const Flag& flag, const char* value) {
  if (flag.name == "sandbox") {
    given.options.sandbox = value;
  } else if (flag.name == "flags") {
    given.flags = given.flags.value_or("") + (given.flags ? " " : "") + value;
  } else if (given.action != nullptr) {
    throw UsageError(fmt::format("--{} cannot go with --{}", flag.name, given.action->name));
  } else {
    given.action = &flag;
    if (value != nullptr) {
      given.options.operands.emplace_back(value);
    }
  }
}

Given read_flags(std::span<char*> words) {
  std::vector<option> names;
  for (const Flag& flag : kFlags) {
    const int lesser = flag.value.empty() ? no_argument : optional_argument;
    // NOLINTNEXTLINE(bugprone-suspicious-stringview-data-usage): the names are literals.
    names.push_back({flag.name.data(), flag.needs_value() ? required_argument : lesser, nullptr,
                     kFirstCode + static_cast<int>(names.size())});
  }
  names.emplace_back();

  Given given;
  while (true) {
    const auto next = static_cast<std::size_t>(optind);
    // Operands come in order, with the code 1.
    const int code =
        ::getopt_long(static_cast<int>(words.size()), words.data(), "-:h", names.data(), nullptr);
    if (code == -1) {
      break;
    }
    if (code == 1) {
      given.options.operands.emplace_back(optarg);
    } else if (code == 'h') {
      take_flag(given, kFlags.at(kFlags.size() - 2), nullptr);
    } else if (code >= kFirstCode) {
      take_flag(given, kFlags.at(static_cast<std::size_t>(code - kFirstCode)), optarg);
    } else {
      throw UsageError(escape(words[next]) +
                       (code == ':' ? " needs a value" : " is not an option"));
    }
  }
  given.options.operands.insert(given.options.operands.end(), words.begin() + optind, words.end());
  return given;
}

void check_operands(const Flag& action, std::vector<std::string>& operands) {
  if (action.name == "domain" ? operands.size() == 1
                              : operands.size() > (action.value.empty() ? 0 : 1)) {
    throw UsageError(fmt::format("--{} takes {}", action.name,
                                 action.value.empty() ? "no value" : action.value));
  }
  if (action.value.ends_with("SECONDS")) {
    const std::string setting = operands.front();
    const std::size_t equals = setting.rfind('=');
    if (equals == 0 || equals == std::string::npos) {
      throw UsageError(fmt::format("--{} takes {}", action.name, action.value));
    }
    operands = {setting.substr(0, equals), setting.substr(equals + 1)};
  }
}

void append_call_flags(Given& given) {
  const Flag& action = *given.action;
  if (action.flags == (given.flags ? FlagsUse::None : FlagsUse::Required)) {
    throw UsageError(
        fmt::format("--{} {} --flags", action.name, given.flags ? "takes no" : "needs"));
  }
  if (action.flags != FlagsUse::None) {
    try {
      CallFlags::parse(given.options.operands.emplace_back(given.flags.value_or("")));
    } catch (const Error& failure) {
      throw UsageError(fmt::format("--flags: {}", failure.what()));
    }
  }
}

}  // namespace

Options parse_options(std::span<char*> words) {
  Given given = read_flags(words);
  if (given.action == nullptr) {
    throw UsageError("say what to do, such as --status");
  }
  check_operands(*given.action, given.options.operands);
  append_call_flags(given);
  given.options.action = given.action->name;
  const char* usual = std::getenv("ACARUN_SANDBOX");
  if (given.options.sandbox.empty() && usual != nullptr) {
    given.options.sandbox = usual;
  }
  return std::move(given.options);
}

std::string help_text() {
  std::string text =
      "usage: actl [--sandbox NAME] OPTION\n\n"
      "Steers a sandbox that was started with acarun --name NAME.\n\n";
  for (const Flag& flag : kFlags) {
    text += fmt::format("  {:33}{}\n", fmt::format("--{} {}", flag.name, flag.value), flag.help);
  }
  text += "\nCalls:\n ";
  for (const std::string_view call : kFlaggedCalls) {
    text += fmt::format(" {}", call);
  }
  return text + R"(

Examples:
  actl --add ./tool --flags 'open=0,1 execve=1,1'    record its opens; refuse to run it
  actl --wildcardset --flags rename=0,1              record every rename
  actl --timeadd date=+86400                         date shows tomorrow
  actl --save >now.policy                            later: actl --load now.policy

Exit status: 0 on success, 1 on failure, 2 for a usage error. See actl(1).
)";
}

}  // namespace aca::actl
