#include "options.h"

#include <algorithm>
#include <iterator>
#include <utility>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <fmt/core.h>

#include "aca/base/bytes.h"
#include "aca/policy/caitsith.h"

namespace aca::acapolicy {
namespace {

constexpr const char* kExamples = R"(Examples:
  acapolicy check build.aca                     mistakes and pitfalls, with their places
  acapolicy explain -p ci read ~/.ssh/id_rsa    allow or deny, and by which rule
  acapolicy list                                the policies that go by a name
  acapolicy show ci                             one of them as a flat list of rules
  acapolicy label report secret:hr              store a MAC label on a file
  acapolicy compare -p mac.aca secret internal  dominance, and both bounds

`acapolicy VERB --help` lists a verb's options. aca(5) and caitsith(5) describe the languages.)";

constexpr const char* kExplainExamples = R"(  acapolicy explain -p workspace write /etc/hosts
  acapolicy explain -p ci -p loopback connect 192.0.2.7:443
  acapolicy explain -p strict exec sudo
  acapolicy explain -p secrets rename .env notes
  acapolicy explain -p secrets env GITHUB_TOKEN
  acapolicy explain -p team.aca --user moe write /srv/data/report
  acapolicy explain -p keys.cs read ~/.ssh/id_rsa task.exe=/usr/bin/ssh

Operations:
  read write enter mkdir unlink mknod chmod chmodpriv chown mount    on a FILE
  link NEW (symbolic), link OLD NEW (hard), rename OLD NEW
  exec execstatic execsetuid cap time                                on a PROGRAM
  connect bind accept                                                on HOST:PORT or unix:NAME
  env                                                                on a VARIABLE
  audit                                                              on an event TYPE, write or switch
  any operation of caitsith(5)                                       on a FILE, or facts alone

A fact is NAME=VALUE for a variable of caitsith(5), as in that language's records.

The exit status is 0 for allow and 1 for deny.)";

// Unlike an option of a list type, this one does not take [a,b] apart.
CLI::Option* add_words(CLI::App& verb, const char* name, const char* value, const char* help,
                       std::vector<std::string>& words) {
  const auto keep = [&words](const std::vector<std::string>& given) {
    words = given;
    return true;
  };
  return verb.add_option(name, keep, help)->type_name(value)->take_all();
}

CLI::App& add_verb(CLI::App& app, Options& options, Verb verb, const char* name,
                   const char* purpose, const std::string& examples) {
  CLI::App& added = *app.add_subcommand(name, purpose)->group("Verbs")->allow_extras(false);
  added.footer("Examples:\n" + examples)->callback([&options, verb] { options.verb = verb; });
  if (verb != Verb::List) {
    add_words(added, "-r,--rule", "STATEMENT", "ACA statements in front of the policy",
              options.policy.statements);
    add_words(added, "-D", "NAME=VALUE", "Set a policy variable", options.policy.definitions);
  }
  return added;
}

CLI::Option* add_target(CLI::App& verb, Options& options, const char* name, const char* help) {
  const auto keep = [&options](const std::string& target) { options.targets.push_back(target); };
  return verb.add_option_function<std::string>(name, keep, help)->type_name("");
}

void add_label_verbs(CLI::App& app, Options& options) {
  CLI::App& label =
      add_verb(app, options, Verb::Label, "label", "Show or set a file's stored label",
               "  acapolicy label report\n"
               "  acapolicy label -p mac.aca report secret:hr\n"
               "  acapolicy label --marks --remove out");
  add_words(label, "-p,--policy", "FILE|NAME", "Check the label against this policy's levels",
            options.policy.policies);
  label.add_flag("--marks", options.is_about_marks, "The information label, not the MAC label");
  CLI::Option* removal = label.add_flag("--remove", options.removes, "Take it off the file");
  add_target(label, options, "PATH", "A regular file or a directory")->required();
  add_target(label, options, "LABEL", "What to store")->excludes(removal);

  CLI::App& compare =
      add_verb(app, options, Verb::Compare, "compare", "Give two MAC labels' dominance and bounds",
               "  acapolicy compare -p mac.aca secret:hr internal:finance");
  add_words(compare, "-p,--policy", "FILE|NAME", "The policy that orders the levels",
            options.policy.policies);
  add_target(compare, options, "A", "A label")->required();
  add_target(compare, options, "B", "Another")->required();
}

void add_verbs(CLI::App& app, Options& options) {
  CLI::App& check =
      add_verb(app, options, Verb::Check, "check", "Report the errors and pitfalls in policies",
               "  acapolicy check build.aca\n  acapolicy check --strict -D out=/srv/out *.aca");
  check.add_flag("--strict", options.warnings_fail, "Fail on warnings too");
  check.add_option("POLICY", options.policy.policies, "Files or names")->type_name("");

  CLI::App& explain = add_verb(app, options, Verb::Explain, "explain",
                               "Say whether an act is allowed, and why", kExplainExamples);
  add_words(explain, "-p,--policy", "FILE|NAME", "A policy; repeat it for layers",
            options.policy.policies);
  const auto choose_user = [&options](const std::string& name) {
    options.policy.user = options.user.emplace(find_account(name)).uid;
  };
  explain
      .add_option_function<std::string>("--user", choose_user,
                                        "Answer for this user, and by the ACLs on disk too")
      ->type_name("USER");
  const auto choose_label = [&options](const std::string& label) { options.policy.label = label; };
  explain.add_option_function<std::string>("--label", choose_label, "Answer for this MAC label")
      ->type_name("LABEL");
  explain.add_option("OPERATION", options.operation, "See below")->type_name("")->required();
  add_target(explain, options, "TARGET", "What it acts on");
  add_target(explain, options, "NEW", "The new name, for link and rename");
  add_words(explain, "FACT", "", "NAME=VALUE, for CaitSith", options.facts)->expected(1, -1);

  add_verb(app, options, Verb::List, "list", "List the policies that go by a name",
           "  acapolicy list");

  add_verb(app, options, Verb::Show, "show",
           "Print a policy with its includes, variables and conditions expanded",
           "  acapolicy show ci\n  acapolicy show workspace >mine.aca")
      .add_option("POLICY", options.policy.policies, "A file or a name")
      ->type_name("")
      ->expected(1);
}

}  // namespace

std::optional<Options> parse_options(int count, char** arguments) {
  Options options;
  CLI::App app("Checks and explains the policies of acarun.", "acapolicy");
  app.set_version_flag("--version", "acapolicy " ACA_VERSION);
  app.footer(kExamples)->require_subcommand(0, 1)->allow_extras();
  app.get_formatter()->label("SUBCOMMAND", "VERB");
  add_verbs(app, options);
  add_label_verbs(app, options);
  try {
    app.parse(count, arguments);
  } catch (const CLI::Success& request) {
    app.exit(request);
    return std::nullopt;
  } catch (const CLI::ParseError& error) {
    throw UsageError(escape(error.what()));
  }
  if (app.remaining_size() > 0 || app.get_subcommands().empty()) {
    const std::string unknown = app.remaining_size() > 0 ? app.remaining().front() : "";
    throw UsageError(
        fmt::format("expected one of the verbs check, explain, list, show, label and compare{}",
                    unknown.empty() ? "" : ", not '" + escape(unknown) + "'"));
  }
  if (options.verb == Verb::Label || options.verb == Verb::Compare) {
    return options;
  }
  std::ranges::move(std::exchange(options.facts, {}), std::back_inserter(options.targets));
  std::ranges::copy_if(options.targets, std::back_inserter(options.facts), caitsith::is_fact);
  std::erase_if(options.targets, caitsith::is_fact);
  if (options.verb != Verb::List && !options.has_policy()) {
    throw UsageError(options.verb == Verb::Explain ? "name a policy with -p" : "name a policy");
  }
  return options;
}

}  // namespace aca::acapolicy
