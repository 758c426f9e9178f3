#include "aca/policy/review.h"
#include "trial.h"

using namespace aca;
using namespace aca::test;

namespace {

std::string repeated(const std::string& text, int count) {
  std::string result;
  while (count-- > 0) {
    result += text;
  }
  return result;
}

bool holds(const std::string& condition) {
  return Trial({.statements = {"a = 'x'; n = 1 + 2; if (" + condition + ")" + rule("/f", "read") +
                               "else " + rule("/f", "write")},
                .definitions = {"flag=true", "count=3"},
                .command = "make"})
      .reads("/f");
}

std::string widened(std::u16string_view text, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : text) {
    bytes += static_cast<char>(big_endian ? unit >> 8 : unit);
    bytes += static_cast<char>(big_endian ? unit : unit >> 8);
  }
  return bytes;
}

}  // namespace

TEST_CASE("conditions compare, combine and short-circuit") {
  for (const char* condition : {"true", "a == \"x\" && !(n != 3)", "false || a + n == 'x3'", "flag",
                                "flag == TRUE", "count == n", "command == 'make'", "true || unset",
                                "true || false && false", "user != ''"}) {
    CAPTURE(condition);
    CHECK(holds(condition));
  }
  for (const char* condition : {"0", "a == 'X'", "false && unset", "!flag", "-1 + 1"}) {
    CAPTURE(condition);
    CHECK_FALSE(holds(condition));
  }
  const Trial chain("if (0) { include 'missing'; x = unset; } else if (1) {" + rule("/b", "read") +
                    "} else if (1) {" + rule("/c", "read") + "} else {" + rule("/d", "read") + "}");
  CHECK(chain.reads("/b"));
  CHECK_FALSE(chain.reads("/c"));
  CHECK_FALSE(chain.reads("/d"));
}

TEST_CASE("each mistake is named, with its place") {
  for (const auto& [text, message] : std::vector<std::pair<std::string, std::string>>{
           {"a = 1\n\nb = 2;", "1:6: missing ';'"},
           {"\n aka('file');", "2:2: unknown statement 'aka'; did you mean 'aca'?"},
           {"aca('fiel', '/', 'all');", "1:5: unknown control type 'fiel'; did you mean 'file'?"},
           {"aca('file', '/é', 'read|wirte');",
            "1:25: unknown permission 'wirte'; did you mean 'write'?"},
           {"aca(“file”, '/', 'all');", "1:5: a curly quote"},
           {"aca(\"file”);", "1:10: a curly quote"},
           {"x = \"a;\ny = \"b\";", "1:5: this string has no closing quote"},
           {"aca('file', cdw, 'all');", "1:13: the variable 'cdw' is not set; did you mean 'cwd'?"},
           {"aca('file', '/');", "1:1: expected aca(TYPE, SPEC, PERMISSIONS)"},
           {"aca('file' '/');", "1:12: expected ',' or ')'"},
           {"if (1) {", "1:8: this '{' is never closed"},
           {"if (a = 1) {}", "1:5: the variable 'a' is not set"},
           {"if (user = 1) {}", "1:10: expected '==' to compare"},
           {"if ('yes') {}", "1:5: expected true, false or a number"},
           {"if (0) { aca(; }", "1:14: expected a string"},
           {"// note", "1:1: unexpected '/'; a comment starts with #"},
           {"x = 99999999999999999999;", "1:5: '99999999999999999999' is not a decimal number"},
           {"iolg = 'x';", "1:1: unknown setting 'iolg'; did you mean 'iolog'?"},
           {"execstatic = 'disabled';", "1:14: unknown execstatic mode"},
           {"include 'bsae';", "1:9: cannot include: unknown policy 'bsae'; did you mean 'base'?"},
           {"include '/dev/null';", "1:9: cannot include '/dev/null': not a regular file"},
           {std::string("a = 1;\n\0", 8), "2:1: a NUL byte"},
           {"\x1b[2J", "1:1: unexpected '\\x1b'"},
           {rule("/caf\xe9", "!all"), "1:13: this string is not UTF-8"},
           {rule("~/x", "all"),
            "1:13: the file spec '~/x' must start with / or *; for a name in the home"},
           {rule("unmatchd", "all"),
            "1:13: the file spec 'unmatchd' must start with / or *; did you mean"},
           {rule("/[a", "all"), "1:13: a '[' in this spec has no ']'"},
           {rule("/[z-a]", "all"), "1:13: a range in this spec runs backwards"},
           {rule("/[é]", "all"), "1:13: a class matches one byte"},
           {rule("/*/../x", "all"), "1:13: '..' cannot follow a wildcard"},
           {rule("/", "read|all"), "1:24: 'all' and '!all' must come first"},
           {rule("/", "read||exec"), "1:24: a permission is missing"},
           {rule("/", "read,exec"), "1:19: unknown permission 'read,exec'; join words with '|'"},
           {rule("/", "read:log=10"), "1:24: expected log=N"},
           {rule("default", "all|disable"), "1:24: 'disable' cannot go with 'unmatched'"},
           {rule("default", "all") + rule("unmatched", "all"), "2:1: a second 'unmatched' rule"},
       }) {
    CHECK_THAT(load_error(text), has_text("--rule:" + message));
  }
  CHECK_THAT(load_error("\tname = ;"), has_text("\n     name = ;\n            ^"));
  CHECK_THAT(load_error({.statements = {";"}, .definitions = {"x"}}),
             has_text("expected NAME=VALUE"));
}

TEST_CASE("includes are read in place, and the outer unmatched wins") {
  const Scratch scratch;
  scratch.write("parts/inner.aca",
                "aca('file', dir + '/', 'read');\niolog = 'inner';" + rule("unmatched", "exec"));
  scratch.write("parts/middle.aca", "include 'inner.aca';");
  scratch.write("parts/later.aca", rule("unmatched", "chown"));
  const std::string includes = "dir = '/d'; include 'parts/middle.aca'; include 'parts/later.aca';";
  const auto deciding = [&](const std::string& text, const Words& statements,
                            const std::string& path) {
    const Trial trial(
        PolicyOptions{.policies = {scratch.write("top.aca", text)}, .statements = statements});
    return std::string(trial.judge(Operation::Read, file(path)).findings.at(0).rule);
  };
  CHECK(deciding(includes, {}, "/d/f") == scratch.path("parts/inner.aca:1"));
  CHECK(deciding(includes, {}, "/x") == scratch.path("parts/later.aca:1"));
  CHECK(deciding(rule("unmatched", "all") + includes, {}, "/x") == scratch.path("top.aca:1"));
  CHECK(deciding(includes + rule("unmatched", "all"), {";", rule("default", "read")}, "/x") ==
        "--rule:2");
  CHECK(deciding(includes, {rule("/d/f", "all")}, "/d/f") == "--rule:1");

  const Policy policy = load_policy(
      {.policies = {scratch.write(
           "top.aca", "iolog = 'top'; enablesessionhistory(true, 1);" + includes + includes)}});
  CHECK(policy.settings().log_path == "top");
  CHECK(policy.settings().session_history);
  CHECK(policy.settings().continue_on_log_error);
  CHECK(policy.sources().size() == 4);

  scratch.write("parts/later.aca", rule("unmatched", "raed"));
  CHECK_THAT(load_error(PolicyOptions{
                 .policies = {scratch.write("top.aca", rule("unmatched", "all") + includes)}}),
             has_text("later.aca:1:27: unknown permission"));
  scratch.write("parts/inner.aca", "include '../parts/middle.aca';");
  CHECK_THAT(load_error(PolicyOptions{.policies = {scratch.path("top.aca")}}),
             has_text("inner.aca:1:9: include cycle"));
}

TEST_CASE("files load the same however they were saved") {
  const Scratch scratch;
  const std::u16string wide = u"# 🔒\r\naca('file', '/é🔒', 'read');\r\n";
  for (const std::string& bytes :
       Words{"\xef\xbb\xbf# note\r\naca('file', '/é🔒', 'read');\r\n\x1a",
             "# note\raca('file',\t'/é🔒',\u00a0'read');",
             "# caf\xe9\nACA ( \"File\" ,\n '/é' + \"🔒\", 'Read' ) ; # end",
             widened(u"\ufeff" + wide, false), widened(u"\ufeff" + wide, true),
             widened(wide, false), widened(wide, true)}) {
    CAPTURE(bytes);
    const Trial trial(PolicyOptions{.policies = {scratch.policy_file(bytes)}});
    CHECK(trial.reads("/é🔒"));
    CHECK_THAT(std::string(trial.judge(Operation::Write, file("/é🔒")).denial()->rule),
               has_text(".aca:2"));
  }
  CHECK_THAT(load_error(PolicyOptions{.policies = {scratch.policy_file("\xff\xfe#")}}),
             has_text("UTF-16"));
  CHECK_THAT(load_error(PolicyOptions{.policies = {scratch.path()}}), has_text("Is a directory"));
}

TEST_CASE("the limits are refused clearly") {
  CHECK(load_error(repeated("if (1) {", 64) + repeated("}", 64)) == "loaded");
  for (const char* opening : {"if (1) {", "if (1) "}) {
    CHECK_THAT(load_error(repeated(opening, 65) + ";"), has_text("nesting more than 64 deep"));
  }
  CHECK_THAT(load_error("x = " + repeated("!(", 1000)), has_text("nesting more than 64 deep"));
  CHECK_THAT(load_error("x = 'ab';" + repeated("x = x + x;", 64)), has_text("more than 16 MiB"));
  CHECK_THAT(load_error(PolicyOptions{.policies = {"/dev/zero"}}), has_text("more than 16 MiB"));
  CHECK_THAT(load_error(PolicyOptions{.policies = Words(65, "audit")}),
             has_text("more than 64 policies"));
}

TEST_CASE("there can be at most 100,000 rules", "[host]") {
  CHECK_THAT(load_error(repeated("aca('env','A','');\n", 100'001)),
             has_text("--rule:100001:1: more than 100,000 rules"));
}

TEST_CASE("the expanded text loads as the same rules") {
  const PolicyOptions options{.statements = {R"(aca("file", dir + '/"*', "read", 'a\\"b');)"},
                              .definitions = {"dir=/\\[x]\n"}};
  const Trial again(review_policy(options).expanded);
  CHECK(again.reads("/\\[x]\n/\"y"));
  CHECK(again.judge(Operation::Read, file("/\\[x]\n/\"")).findings.at(0).tag == "a\\\"b");
}

TEST_CASE("bytes that are not UTF-8 are written as escapes") {
  const std::string text = rule(R"(/caf\xE9\\xe9)", "read");
  CHECK(Trial(text).reads("/caf\xe9\\xe9"));
  CHECK(Trial(review_policy({.statements = {text}}).expanded).reads("/caf\xe9\\xe9"));
}
