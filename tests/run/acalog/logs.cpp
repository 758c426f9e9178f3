#include "logs.h"

#include <algorithm>
#include <csignal>

namespace aca::test {

Finished acalog(const Scratch& scratch, const Words& arguments) {
  return scratch.run(Words{program("acalog")} + arguments + Words{"-f", scratch.log()},
                     {.environment = {"TZ=UTC"}});
}

std::string acalog_output(const Scratch& scratch, const Words& arguments) {
  const Finished result = acalog(scratch, arguments);
  INFO(result);
  REQUIRE(result.status == 0);
  return result.out;
}

Words lines_of(const std::string& text) {
  Words lines;
  for (std::size_t start = 0; start < text.size(); start += lines.back().size() + 1) {
    lines.push_back(text.substr(start, text.find('\n', start) - start));
  }
  return lines;
}

std::string squeezed(const std::string& text) {
  std::string result;
  std::ranges::unique_copy(text, std::back_inserter(result),
                           [](char one, char next) { return one == ' ' && next == ' '; });
  return result;
}

std::vector<Row> json_rows(const std::string& text) {
  std::vector<Row> rows;
  for (const std::string& line : lines_of(text)) {
    std::string literal;
    for (const char byte : line) {
      literal.append(byte == '\'' ? 2 : 1, byte);
    }
    Row& row = rows.emplace_back();
    for (const Row& member : query(":memory:", "SELECT * FROM json_each('" + literal + "')")) {
      row[member.at("key")] = member.at("value");
    }
  }
  return rows;
}

Words shown_field(const Scratch& scratch, const std::string& field, const Words& options) {
  Words values;
  for (const Row& row : json_rows(acalog_output(scratch, Words{"show", "--json"} + options))) {
    values.push_back(row.at(field));
  }
  return values;
}

void write_build_session(const std::string& path) {
  using Kind = ProcessStep::Kind;
  AuditLog log(path, sample_session(), Commit::InBatches);
  const auto at = [](int second) { return kSampleTime + std::chrono::seconds(second); };
  const auto by = [&](pid_t pid, const char* exe, int second, Record record) {
    record.pid = pid;
    record.exe = exe;
    record.time = at(second);
    log.append(std::move(record));
  };
  log.append(ProcessStep{Kind::Fork, at(0), 10, 1});
  log.append(ProcessStep{Kind::Exec, at(0), 10, 1, "/bin/make"});
  by(10, "/bin/make", 0, {.call = "openat", .op = "read", .path = "/project/Makefile"});
  log.append(ProcessStep{Kind::Fork, at(1), 11, 10});
  by(11, "/bin/make", 1,
     {.call = "execve", .op = "exec", .path = "/bin/cc", .argv = {{"cc", "my file.c"}}});
  log.append(ProcessStep{Kind::Exec, at(1), 11, 10, "/bin/cc"});
  by(11, "/bin/cc", 2,
     {.call = "openat",
      .op = "read",
      .path = "/no.h",
      .verdict = Outcome::Absent,
      .error = ENOENT});
  by(11, "/bin/cc", 3, {.call = "openat", .op = "write", .path = "/project/a.tmp", .info = "key"});
  by(11, "/bin/cc", 4,
     {.call = "rename", .op = "write", .path = "/project/a.tmp", .path2 = "/project/a.out"});
  log.append(ProcessStep{Kind::Fork, at(4), 12, 11});
  log.append(ProcessStep{.kind = Kind::Exit, .time = at(5), .pid = 12, .wait_status = SIGKILL});
  log.append(ProcessStep{.kind = Kind::Exit, .time = at(5), .pid = 11});
  log.append(ProcessStep{Kind::Fork, at(5), 11, 10});
  log.append(ProcessStep{Kind::Exec, at(5), 11, 10, "/bin/curl"});
  by(11, "/bin/curl", 6,
     {.call = "openat",
      .op = "read",
      .path = "/home/.ssh/id",
      .verdict = Outcome::Deny,
      .error = EACCES,
      .rule = "build.aca:1",
      .tag = "secrets"});
  by(11, "/bin/curl", 7,
     {.call = "connect", .op = "connect", .path = "[::1]:80", .error = EINPROGRESS});
  log.append(ProcessStep{.kind = Kind::Exit, .time = at(8), .pid = 11, .wait_status = 7 << 8});
  log.append(ProcessStep{.kind = Kind::Exit, .time = at(9), .pid = 10, .wait_status = 2 << 8});
  log.finish(2);
}

}  // namespace aca::test
