#include "logs.h"

namespace aca::test {
namespace {

// The visible part of the page, as markup, once its script has run.
std::string render(const Scratch& scratch, const std::string& chromium, const std::string& query) {
  Words command{chromium,
                "--headless",
                "--disable-gpu",
                "--disable-quic",
                "--no-first-run",
                "--disable-background-networking",
                "--disable-component-update",
                "--disable-sync",
                "--host-resolver-rules=MAP * ~NOTFOUND",
                "--user-data-dir=" + scratch.path("profile"),
                "--dump-dom",
                "file://" + scratch.path("report.html") + query};
  if (::geteuid() == 0) {
    command.emplace_back("--no-sandbox");  // It does not start as root otherwise.
  }
  const Finished browser = scratch.run(command);
  INFO(browser.err);
  const std::size_t body = browser.out.find("<body>");
  REQUIRE(body != std::string::npos);
  return browser.out.substr(body, browser.out.find("<script id=\"data\"") - body);
}

// Root only: in a container, Chromium's own sandbox does not start for an ordinary user.
TEST_CASE("a browser shows the report, with names as text, and filters it", "[host][root]") {
  const auto chromium = find_tool("chromium");
  SKIP_UNLESS(chromium, "Chromium is not installed");
  const Scratch scratch;
  write_build_session(scratch.log());
  std::vector<Record> records(60, read_of("/zz/<img src=x>"));
  for (int number = 0; Record& record : records) {
    record.verdict = Outcome::Deny;
    record.tag = "</script><b>" + std::to_string(++number);
  }
  write_session(scratch.log(), records);
  acalog_output(scratch, {"report", "--all", "-o", "report.html"});

  const std::string page = render(scratch, *chromium, "");
  CHECK_THAT(page, has_text("67 records · 61 denials"));
  CHECK_THAT(page, has_text("/zz/&lt;img src=x&gt;") && !has_text("<img") && !has_text("<b>"));
  CHECK_THAT(page, has_text("Show more (31 left)"));
  CHECK_THAT(page, has_text("cc 'my file.c'") && has_text("class=\"bar alarm\""));
  CHECK_THAT(page, has_text(">project/<") && has_text("[::1]:80"));
  CHECK(page.find("/home/.ssh/id") < page.find("my file.c"));

  const std::string filtered = render(scratch, *chromium, "?filter=makefile");
  CHECK_THAT(filtered, has_text(">Makefile<") && !has_text(".ssh") && !has_text("[::1]:80"));
}

}  // namespace
}  // namespace aca::test
