#include "aca/base/bytes.h"
#include "logs.h"

namespace aca::test {
namespace {

// Puts `name` wherever a log has text.
void write_session_naming(const std::string& path, const std::string& name) {
  AuditLog log(path, {{name}, name, 0, {{name, name}}}, Commit::InBatches);
  for (const pid_t pid : {1, 2}) {
    log.append(ProcessStep{ProcessStep::Kind::Exec, kSampleTime, pid, pid - 1, name, {name}, name});
  }
  for (const std::string& op : Words{"write", "connect", "exec", name}) {
    for (const Outcome verdict : {Outcome::Allow, Outcome::Deny}) {
      log.append(Record{kSampleTime, 2,        1,    0,    0,       {},   name, name,
                        op,          name,     name, name, verdict, 0,    name, name,
                        {{name}},    {{name}}, {},   name, name,    name, name});
    }
  }
  log.finish(0);
}

TEST_CASE("no view lets a name control the terminal, or loses a byte of it") {
  const Scratch scratch;
  const std::string name = "\033]0;title\a\r\n\xc2\x9b\xe2\x80\xae\x7f\377end";
  write_session(scratch.log(), {});
  write_session_naming(scratch.log(), name);
  const std::vector<Words> views{{"show"},           {"show", "--csv"},  {"sessions"},
                                 {"sessions", "-v"}, {"tree"},           {"history"},
                                 {"diff", "1", "2"}, {"summary"},        {"summary", "--markdown"},
                                 {"report", "-o-"},  {"show", "--json"}, {"sessions", "--json"}};
  for (const Words& view : views) {
    const std::string text = acalog_output(scratch, view);
    INFO(view.front() << " " << view.back());
    CHECK_THAT(text, has_text("\\xffend"));
    for (const char* raw : {"\033", "\a", "\r", "\xc2\x9b", "\xe2\x80\xae", "\x7f", "\xff"}) {
      CHECK_THAT(text, !has_text(raw));
    }
  }
  CHECK(unescape(shown_field(scratch, "path").at(0)) == name);
  CHECK_THAT(acalog(scratch, {"show", "--session", name}).err, !has_text("\033"));
  CHECK_THAT(acalog(scratch, {"show", name}).err, !has_text("\033"));
}

TEST_CASE("a filter finds odd bytes as they are and as they are shown") {
  const Scratch scratch;
  write_session(scratch.log(), {read_of("/a\xff\n"), read_of("/b\\c"), read_of("/it's")});
  const auto found = [&](const char* glob) {
    return shown_field(scratch, "seq", {"--path", glob});
  };
  CHECK(found("/a\xff\n") == Words{"1"});
  CHECK(found(R"(/a\xff\x0a)") == Words{"1"});
  CHECK(found(R"(/b\c)") == Words{"2"});
  CHECK(found(R"(/b\\c)") == Words{"2"});
  CHECK(found("it's") == Words{"3"});
  CHECK(found("' OR 1 --").empty());
}

TEST_CASE("no CSV cell is a formula") {
  const Scratch scratch;
  const std::vector<std::pair<std::string, std::string>> cells{
      {"=1+1", R"(,\x3d1+1,)"},         {"+1", R"(,\x2b1,)"},       {"-1", R"(,\x2d1,)"},
      {"@SUM(A1)", R"(,\x40SUM(A1),)"}, {" =1", R"(, \x3d1,)"},     {"\t=1", R"(,\x09=1,)"},
      {"a;=1", R"(,"a;\x3d1",)"},       {"a\",=1", R"(,"a"",=1",)"}};
  std::vector<Record> records;
  records.reserve(cells.size());
  for (const auto& [name, cell] : cells) {
    records.push_back(read_of(name));
  }
  write_session(scratch.log(), records);
  const Words lines = lines_of(acalog_output(scratch, {"show", "--csv"}));
  for (std::size_t index = 0; index < cells.size(); ++index) {
    CHECK_THAT(lines.at(index + 1), has_text(cells[index].second));
  }
}

TEST_CASE("a name cannot leave its Markdown code span") {
  const Scratch scratch;
  write_session_naming(scratch.log(), "`|<b>[x](y)\n# h");
  const std::string text = acalog_output(scratch, {"summary", "--markdown"});
  CHECK_THAT(text, has_text(R"(| `\x60\x7c\x3cb>[x](y)\x0a# h` |)"));
  CHECK_THAT(text, !has_text("<") && !has_text("`|") && !has_text("\n# h"));
}

TEST_CASE("a name cannot leave the report's data") {
  const Scratch scratch;
  write_session_naming(scratch.log(), "</script><!--<img>{data}");
  const std::string page = acalog_output(scratch, {"report", "-o", "-"});
  CHECK_THAT(page, has_text(R"(\u003cimg>{data})") && !has_text("<img") && !has_text("<!--"));
}

TEST_CASE("a command line is quoted so that a shell reads the same words", "[host]") {
  const Scratch scratch;
  const auto bash = find_tool("bash");
  SKIP_UNLESS(bash, "bash is not installed");
  const Words words{"", "a b", "it's", "$HOME", "*", "back\\slash", "\n\377f", "é", "x=1"};
  AuditLog(scratch.log(), {.command = words}, Commit::InBatches).finish(0);
  const std::string title = lines_of(acalog_output(scratch, {"summary"})).at(0);
  std::string expected;
  for (const std::string& word : words) {
    expected += word + "|";
  }
  CHECK(scratch.run({*bash, "-c", "printf '%s|'" + title.substr(title.find(':') + 1)}).out ==
        expected);
}

}  // namespace
}  // namespace aca::test
