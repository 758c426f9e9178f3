#include "options.h"

#include <charconv>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <fmt/core.h>

#include "aca/audit/time_text.h"
#include "aca/base/bytes.h"

namespace aca::acalog {
namespace {

constexpr const char* kExamples = R"(Examples:
  acalog show --denied                      what the last run was refused
  acalog show -f audit.db --path '*.env'    who touched such files
  acalog summary --markdown                 for a CI job's summary
  acalog report -o report.html              one page for a browser
  acalog diff 4 5                           what changed between two runs

The default log is $XDG_STATE_HOME/acarun/audit.db.
`acalog VERB --help` lists a verb's options, and acalog(1) has the rest.)";

constexpr const char* kShowExamples = R"(  acalog show --denied --since 10m
  acalog show --all --op write,unlink --path '/etc/*'
  acalog show --json --exe git | jq -r .path
  acalog show --follow --tag secrets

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

  CLI::App& add_verb(Verb verb, const char* name, const char* purpose, const char* examples) {
    CLI::App& app = *app_.add_subcommand(name, purpose)->group("Verbs")->allow_extras(false);
    app.footer(std::string("Examples:\n") + examples);
    app.callback([this, verb] { options_.verb = verb; });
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
    show.add_flag("--caitsith", options_.caitsith, "CaitSith's audit lines, to paste into rules")
        ->excludes(json)
        ->excludes(csv);
    show.add_flag("--follow", options_.follow, "Keep printing as records arrive");

    Filter& filter = options_.filter;
    show.add_flag("--denied", filter.denied, "Only denials");
    add_repeated(show, "--op", "WORD", "Only this permission: read, write, exec, connect...",
                 [&filter](const Words& ops) { filter.ops = ops; })
        ->delimiter(',');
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

  Options options_;
  CLI::App app_{"Reads the audit logs that acarun writes.", "acalog"};
};

}  // namespace

std::optional<Options> parse_options(int count, char** arguments) {
  return Parser().parse(count, arguments);
}

}  // namespace aca::acalog
