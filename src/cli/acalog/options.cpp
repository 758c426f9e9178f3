#include "options.h"

#include <algorithm>
#include <charconv>
#include <iterator>
#include <span>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <fmt/format.h>

#include "aca/audit/time_text.h"
#include "aca/base/account.h"
#include "aca/base/bytes.h"
#include "aca/base/event_type.h"

namespace aca::acalog {
namespace {

constexpr const char* kExamples = R"(Examples:
  acalog show --denied                      what the last run was refused
  acalog show -f audit.db --path '*.env'    who touched such files
  acalog summary --markdown                 for a CI job's summary
  acalog report -o report.html              one page for a browser
  acalog diff 4 5                           what changed between two runs
  acalog write deploy 'version 1.4'         inside a sandbox: a record of your own

The default log is $XDG_STATE_HOME/acarun/audit.db.
`acalog VERB --help` lists a verb's options, and acalog(1) has the rest.)";

constexpr const char* kShowExamples = R"(  acalog show --denied --since 10m
  acalog show --all --op write,unlink --path '/etc/*'
  acalog show --json --exe git | jq -r .path
  acalog show --follow --tag secrets
  acalog show -v --event setuid,kill --auid root

WHEN is an age (90s, 10m, 2h, 7d), a date or time (2026-01-31, '2026-01-31 14:00'), or @EPOCH.)";

Timestamp moment_option(std::string_view option, const std::string& text) {
  if (const auto moment = parse_moment(text, std::chrono::system_clock::now())) {
    return *moment;
  }
  throw UsageError(
      fmt::format("{}: '{}' is not a time like 10m, 2026-01-31, '2026-01-31 14:00' or @1769868000",
                  option, escape(text)));
}

Timestamp age_option(std::string_view option, const std::string& text) {
  if (const auto moment = parse_age(text, std::chrono::system_clock::now())) {
    return *moment;
  }
  throw UsageError(fmt::format("{}: '{}' is not an age like 12h, 30d or 1y", option, escape(text)));
}

std::size_t count_option(std::string_view option, const std::string& text) {
  std::size_t count = 0;
  const char* end = text.data() + text.size();
  if (const auto [stop, error] = std::from_chars(text.data(), end, count);
      error != std::errc() || stop != end) {
    throw UsageError(fmt::format("{}: '{}' is not a count", option, escape(text)));
  }
  return count;
}

std::string event_option(const std::string& name) {
  if (const auto type = find_event_type(name)) {
    return field_for(*type);
  }
  throw UsageError(
      fmt::format("--event: '{}' is none of: {}", escape(name), fmt::join(event_words(), ", ")));
}

uid_t auid_option(const std::string& user) {
  try {
    return find_account(user).uid;
  } catch (const Error& error) {
    throw UsageError(std::string("--auid: ") + error.what());
  }
}

Options with_checked_operands(Options options) {
  if (options.verb == Verb::Write && options.operands.size() != 2) {
    throw UsageError("write takes a TYPE and one TEXT, and no option");
  }
  if (options.verb == Verb::Suspend && options.operands.empty()) {
    throw UsageError("suspend takes a COMMAND, and no option");
  }
  return options;
}

// The operands of write and suspend are taken as they stand, though they look like options or
// verbs.
std::optional<Options> parse_inside_verb(std::span<char*> words) {
  const std::string_view verb = words.size() > 2 ? words[1] : "";
  if (verb != "write" && verb != "suspend") {
    return std::nullopt;
  }
  const std::string_view first = words[2];
  if (first.starts_with('-') && first != "--") {
    return std::nullopt;
  }
  words = words.subspan(first == "--" ? 3 : 2);
  return Options{.verb = verb == "write" ? Verb::Write : Verb::Suspend,
                 .operands = {words.begin(), words.end()}};
}

class Parser {
 public:
  Parser() {
    app_.set_version_flag("--version", "acalog " ACA_VERSION);
    app_.footer(kExamples)->require_subcommand(0, 1)->allow_extras();
    app_.get_formatter()->label("SUBCOMMAND", "VERB");
    add_file_option(app_);
    add_show();
    add_overviews();
    add_upkeep();
    add_inside_verbs();
  }

  std::optional<Options> parse(int count, char** arguments) {
    try {
      app_.parse(count, arguments);
    } catch (const CLI::Success& request) {
      app_.exit(request);
      return std::nullopt;
    } catch (const CLI::ParseError& error) {
      throw UsageError(escape(error.what()));
    }
    if (const auto unknown = app_.remaining(); !unknown.empty()) {
      throw UsageError(fmt::format("unknown verb or option '{}'", escape(unknown.front())));
    }
    if (app_.get_subcommands().empty()) {
      throw UsageError("a verb is needed, such as show, sessions or summary");
    }
    return options_;
  }

 private:
  using Words = std::vector<std::string>;

  static CLI::Option* add_text(CLI::App& verb, const char* name, const char* value,
                               const char* help,
                               const std::function<void(const std::string&)>& take) {
    return verb.add_option_function(name, take, help)->type_name(value);
  }

  static CLI::Option* add_repeated(CLI::App& verb, const char* name, const char* value,
                                   const char* help,
                                   const std::function<void(const Words&)>& take) {
    // Options of a list type would take [a,b] apart, which is a pattern here.
    const auto collect = [take](const Words& words) {
      take(words);
      return true;
    };
    return verb.add_option(name, collect, help)->type_name(value)->take_all();
  }

  void add_file_option(CLI::App& app) {
    add_text(app, "-f,--file", "FILE", "The log, if not the default one",
             [this](const std::string& name) { options_.file = name; });
  }

  CLI::App& add_bare_verb(Verb verb, const char* name, const char* purpose, const char* examples) {
    CLI::App& app = *app_.add_subcommand(name, purpose)->group("Verbs")->allow_extras(false);
    app.footer(std::string("Examples:\n") + examples);
    app.callback([this, verb] { options_.verb = verb; });
    return app;
  }

  CLI::App& add_verb(Verb verb, const char* name, const char* purpose, const char* examples) {
    CLI::App& app = add_bare_verb(verb, name, purpose, examples);
    add_file_option(app);
    return app;
  }

  CLI::App& add_view(Verb verb, const char* name, const char* purpose, const char* examples) {
    CLI::App& app = add_verb(verb, name, purpose, examples);
    auto* one = add_text(app, "-s,--session", "ID", "This session, by its number or UUID",
                         [this](const std::string& id) { options_.session = id; });
    app.add_flag("-a,--all", options_.all, "Every session")->excludes(one);
    return app;
  }

  void add_show() {
    CLI::App& show = add_view(Verb::Show, "show", "List records", kShowExamples);
    auto* json = show.add_flag("--json", options_.json, "One JSON object to a line");
    auto* csv = show.add_flag("--csv", options_.csv, "Comma-separated values")->excludes(json);
    auto* caitsith = show.add_flag("--caitsith", options_.caitsith,
                                   "CaitSith's audit lines, to paste into rules")
                         ->excludes(json)
                         ->excludes(csv);
    show.add_flag("--follow", options_.follow, "Keep printing as records arrive");
    show.add_flag("-v,--verbose", options_.verbose, "A table with auid, uid and event type too")
        ->excludes(json)
        ->excludes(csv)
        ->excludes(caitsith);

    Filter& filter = options_.filter;
    show.add_flag("--denied", filter.denied, "Only denials");
    add_repeated(show, "--op", "WORD", "Only this permission: read, write, exec, connect...",
                 [&filter](const Words& ops) { filter.ops = ops; })
        ->delimiter(',');
    add_repeated(show, "--event", "TYPE", "Only this type of event: fork, kill, aud_write...",
                 [&filter](const Words& types) {
                   std::ranges::transform(types, std::back_inserter(filter.events), event_option);
                 })
        ->delimiter(',');
    add_repeated(show, "--auid", "USER", "Only what this login user did, under any uid",
                 [&filter](const Words& users) {
                   std::ranges::transform(users, std::back_inserter(filter.auids), auid_option);
                 });
    add_repeated(show, "--path", "GLOB", "Only this file or address",
                 [&filter](const Words& globs) { filter.paths = Globs(globs); });
    add_repeated(show, "--exe", "GLOB", "Only what this program did",
                 [&filter](const Words& globs) { filter.exes = Globs(globs); });
    add_repeated(show, "--tag", "TAG", "Only what rules with this tag decided",
                 [&filter](const Words& tags) { filter.tags = tags; });
    add_text(show, "--since", "WHEN", "Nothing earlier",
             [&filter](const std::string& text) { filter.since = moment_option("--since", text); });
    add_text(show, "--until", "WHEN", "Nothing later",
             [&filter](const std::string& text) { filter.until = moment_option("--until", text); });
  }

  void add_overviews() {
    CLI::App& sessions = add_view(Verb::ListSessions, "sessions", "List the runs in the log",
                                  "  acalog sessions\n  acalog sessions --session 3");
    auto* json = sessions.add_flag("--json", options_.json, "One JSON object to a line");
    sessions.add_flag("-v,--verbose", options_.verbose, "With the text of each policy")
        ->excludes(json);

    CLI::App& summary =
        add_view(Verb::Summary, "summary", "What was denied, run, written and contacted",
                 "  acalog summary\n  acalog summary --markdown >>\"$GITHUB_STEP_SUMMARY\"");
    summary.add_flag("--markdown", options_.summary.markdown, "As Markdown");
    add_text(summary, "--limit", "N", "Rows in a section: 20, or 0 for all",
             [this](const std::string& text) {
               options_.summary.limit = count_option("--limit", text);
             });

    add_view(Verb::Tree, "tree", "Draw the process tree", "  acalog tree --session 3");
    add_view(Verb::History, "history", "List the commands typed in a shell",
             "  acalog history --all");
    add_view(Verb::Report, "report", "Write one self-contained HTML page",
             "  acalog report -o report.html")
        .add_option("-o,--output", options_.report, "The page; - for standard output")
        ->type_name("FILE")
        ->required();

    CLI::App& diff = add_verb(Verb::Diff, "diff", "Compare what two sessions touched",
                              "  acalog diff 4 5 --ignore '/tmp/*'");
    diff.add_option("A", options_.first_session, "The earlier one")->type_name("ID")->required();
    diff.add_option("B", options_.second_session, "The later one")->type_name("ID")->required();
    add_repeated(diff, "--ignore", "GLOB", "Leave out these files or addresses",
                 [this](const Words& globs) { options_.ignored = Globs(globs); });
  }

  void add_upkeep() {
    add_verb(Verb::Merge, "merge", "Copy other logs' sessions into the log",
             "  acalog merge -f all.db runner-*.db")
        .add_option("LOG", options_.sources, "The logs to copy from")
        ->type_name("FILE")
        ->required();

    CLI::App& prune =
        add_verb(Verb::Prune, "prune", "Drop old sessions", "  acalog prune --older-than 30d");
    add_text(prune, "--older-than", "AGE", "A number and one of s m h d w y",
             [this](const std::string& age) { options_.cutoff = age_option("--older-than", age); })
        ->required();
    prune.add_flag("-n,--dry-run", options_.dry_run, "Only say how much would go");
  }

  // For the help. `parse_inside_verb` takes every well-formed use of these.
  void add_inside_verbs() {
    CLI::App& write =
        add_bare_verb(Verb::Write, "write", "Inside a sandbox: add a record of your own",
                      "  acalog write deploy 'version 1.4'\n\n"
                      R"(The policy needs aca("audit", "self", "write");)");
    write.add_option("TYPE", "One word of your choice")->type_name("");
    write.add_option("TEXT", "Any text")->type_name("");
    add_bare_verb(Verb::Suspend, "suspend", "Inside a sandbox: run a command unrecorded",
                  "  acalog suspend -- make test\n\n"
                  R"(It stays confined. The policy needs aca("audit", "self", "switch");)")
        .add_option("COMMAND", "The program and its arguments")
        ->type_name("")
        ->expected(1, -1);
  }

  Options options_;
  CLI::App app_{"Reads the audit logs that acarun writes.", "acalog"};
};

}  // namespace

std::optional<Options> parse_options(int count, char** arguments) {
  auto options = parse_inside_verb({arguments, arguments + count});
  options = options ? options : Parser().parse(count, arguments);
  return options ? std::optional(with_checked_operands(*options)) : std::nullopt;
}

}  // namespace aca::acalog
