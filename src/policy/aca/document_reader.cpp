#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "policy/aca/control.h"
#include "policy/aca/document.h"
#include "policy/aca/expression.h"
#include "policy/aca/includes.h"
#include "policy/words.h"

namespace aca::rules {
namespace {

constexpr std::size_t kMostRules = 100'000;
// An unused variable that looks like one of these is an error.
constexpr std::array<std::string_view, 2> kSettings{"iolog", "execstatic"};
// This is a setting too, but also a name that policies without labels are free to use.
constexpr std::string_view kLevelsSetting = "levels";
constexpr std::array<std::string_view, 4> kStatements{"aca", "include", "if",
                                                      "enablesessionhistory"};

class DocumentReader {
 public:
  explicit DocumentReader(LoadContext& context) : context_(context), variables_(context) {}

  Document read(const PolicySource* statements, const PolicySource* file) {
    // Neither is ever closed, so the statements rank as if they included the file.
    for (const PolicySource* source : {statements, file}) {
      if (source != nullptr) {
        open_.push_back(source);
        read_source(*source);
      }
    }
    variables_.check_unused(kSettings);
    for (auto& [type, rule] : unmatched_) {
      document_.rules.push_back(std::move(rule));
    }
    if (variables_.is_relied_on(kLevelsSetting) &&
        std::ranges::count(document_.rules, "mac", &Rule::type) == 0) {
      document_.settings.erase(std::string(kLevelsSetting));
    }
    return std::move(document_);
  }

 private:
  void read_source(const PolicySource& source) {
    for (Lexer lexer(source); lexer.peek().kind != Token::Kind::End;) {
      statement(lexer, true);
    }
  }

  // Unless `live`, it stands in a branch that is not taken, and only its form is checked.
  void statement(Lexer& lexer, bool live) {
    const Token first = lexer.peek();
    if (lexer.accept("{")) {
      block(lexer, live, first.place);
    } else if (lexer.accept("if")) {
      conditional(lexer, live);
    } else if (first.kind == Token::Kind::Name) {
      simple_statement(lexer, live);
    } else if (!lexer.accept(";")) {
      lexer.fail_expecting("a statement");
    }
  }

  void block(Lexer& lexer, bool live, const SourcePlace& opening) {
    const Nesting nesting(depth_, opening);
    while (!lexer.accept("}")) {
      if (lexer.peek().kind == Token::Kind::End) {
        opening.fail("this '{' is never closed");
      }
      statement(lexer, live);
    }
  }

  void conditional(Lexer& lexer, bool live) {
    do {
      lexer.expect("(");
      const Value condition = evaluator_.evaluate(lexer, live);
      if (lexer.peek().text == "=") {
        lexer.fail_expecting("'==' to compare");
      }
      lexer.expect(")");
      const bool taken = live && truth_of(condition);
      branch(lexer, taken);
      live = live && !taken;
      if (!lexer.accept("else")) {
        return;
      }
    } while (lexer.accept("if"));
    branch(lexer, live);
  }

  void branch(Lexer& lexer, bool live) {
    const SourcePlace place = lexer.peek().place;
    if (lexer.accept("{")) {
      block(lexer, live, place);
    } else {
      const Nesting nesting(depth_, place);
      statement(lexer, live);
    }
  }

  void simple_statement(Lexer& lexer, bool live) {
    const Token name = lexer.take();
    const std::string keyword = lowercase(name.text);
    const bool assigns = lexer.accept("=");
    if (!assigns && std::ranges::count(kStatements, keyword) == 0) {
      name.place.fail(keyword == "else" ? "'else' without an 'if'"
                                        : unknown_word("statement", name.text, kStatements));
    }
    std::vector<Value> values = assigns || keyword == "include"
                                    ? std::vector{evaluator_.evaluate(lexer, live)}
                                    : arguments(lexer, live);
    lexer.expect(";");
    if (!live) {
      return;
    }
    if (assigns) {
      assign(name, std::move(values[0]));
    } else if (keyword == "include") {
      include(values[0]);
    } else if (keyword == "aca") {
      add_rule(name.place, std::move(values));
    } else {
      enable_history(name.place, values);
    }
  }

  std::vector<Value> arguments(Lexer& lexer, bool live) {
    lexer.expect("(");
    std::vector<Value> values;
    values.reserve(4);
    do {
      if (values.size() > 4) {
        lexer.peek().place.fail("too many arguments");
      }
      values.push_back(evaluator_.evaluate(lexer, live));
    } while (lexer.accept(","));
    if (!lexer.accept(")")) {
      lexer.fail_expecting("',' or ')'");
    }
    return values;
  }

  void assign(const Token& name, Value value) {
    const std::string setting = lowercase(name.text);
    if (std::ranges::count(kSettings, setting) == 0 && setting != kLevelsSetting) {
      variables_.assign(name, std::move(value));
      return;
    }
    variables_.assign_setting(name, value);
    const auto earlier = document_.settings.find(setting);
    if (earlier == document_.settings.end() || !outranks_current(earlier->second.place)) {
      document_.settings[setting] = std::move(value);
    }
  }

  void include(const Value& target) {
    const Nesting nesting(depth_, target.place);
    open_.push_back(
        target.place.blame([&] { return &read_include(target.text, open_, context_); }));
    read_source(*open_.back());
    open_.pop_back();
  }

  void enable_history(const SourcePlace& place, const std::vector<Value>& values) {
    if (values.size() > 2) {
      place.fail(
          "expected enablesessionhistory(ON) or enablesessionhistory(ON, CONTINUE_ON_ERROR)");
    }
    document_.session_history = truth_of(values[0]);
    document_.continue_on_log_error = values.size() == 2 && truth_of(values[1]);
  }

  void add_rule(const SourcePlace& place, std::vector<Value> values) {
    if (values.size() != 3 && values.size() != 4) {
      place.fail("expected aca(TYPE, SPEC, PERMISSIONS) or aca(TYPE, SPEC, PERMISSIONS, TAG)");
    }
    if (++rule_count_ > kMostRules) {
      place.fail("more than 100,000 rules");
    }
    const std::string spec = lowercase(trim_spaces(values[1].text));
    Rule rule{.type = control_type_of(values[0]),
              .spec = std::move(values[1]),
              .permissions = std::move(values[2]),
              .tag = values.size() == 4 ? std::move(values[3].text) : "",
              .place = place,
              .unmatched = spec == "unmatched" || spec == "default"};
    if (rule.unmatched) {
      add_unmatched(std::move(rule));
    } else {
      document_.rules.push_back(std::move(rule));
    }
  }

  void add_unmatched(Rule rule) {
    const auto [first, is_first] =
        unmatched_lines_.try_emplace({rule.place.source, rule.type}, rule.place.line);
    if (!is_first) {
      rule.place.fail(fmt::format("a second 'unmatched' rule of type {}; the first is on line {}",
                                  in_quotes(rule.type), first->second));
    }
    const auto [holder, is_only] = unmatched_.try_emplace(rule.type, rule);
    if (is_only) {
      return;
    }
    if (!outranks_current(holder->second.place)) {
      std::swap(holder->second, rule);
    }
    document_.overridden.push_back(std::move(rule));
  }

  // A file outranks what it includes. Otherwise the later word counts.
  bool outranks_current(const SourcePlace& earlier) const {
    return earlier.source != open_.back() && std::ranges::count(open_, earlier.source) > 0;
  }

  LoadContext& context_;
  Variables variables_;
  Evaluator evaluator_{variables_};
  Document document_;
  std::vector<const PolicySource*> open_;  // The one being read, after those that include it.
  std::map<std::string, Rule> unmatched_;
  std::map<std::pair<const PolicySource*, std::string>, std::size_t> unmatched_lines_;
  std::size_t rule_count_ = 0;
  int depth_ = 0;
};

}  // namespace

Document read_document(const PolicySource* statements, const PolicySource* file,
                       LoadContext& context) {
  return DocumentReader(context).read(statements, file);
}

}  // namespace aca::rules
