#pragma once

#include <string>
#include <vector>

#include "aca/audit/audit_log.h"
#include "support/catch.h"

namespace aca::test {

// 2023-11-14T22:13:20.000042Z
constexpr Timestamp kSampleTime{std::chrono::microseconds(1'700'000'000'000'042)};

inline SessionStart sample_session() {
  return {.command = {"make", "all"},
          .cwd = "/project",
          .uid = 1000,
          .policies = {{"build.aca", "aca(\"file\", \"unmatched\", \"all|log=3\");\n"}}};
}

inline Record read_of(const std::string& path) {
  return {.time = kSampleTime, .pid = 7, .exe = "/bin/cat", .op = "read", .path = path};
}

inline Record record_with_every_field() {
  return {.time = kSampleTime,
          .pid = 11,
          .ppid = 10,
          .uid = 4'000'000'000,
          .gid = 100,
          .auid = 0,
          .exe = "/bin/sh",
          .call = "execve",
          .op = "exec",
          .event = "AUD_AET_EXEC",
          .path = "/bin/caf\xe9",
          .path2 = "/back\\slash",
          .verdict = Outcome::Deny,
          .error = 13,
          .rule = "build.aca:1",
          .tag = "'); DROP TABLE records; --",
          .argv = {{"a \"b\"", "", "\xff\n"}},
          .env = {{"LANG=fr"}},
          .file = FileInfo{.id = {2049, UINT64_MAX}, .mode = 0100755, .uid = 1, .gid = 2},
          .domain = "build",
          .label = "secret:hr",
          .info = "credentials",
          .detail = "more"};
}

inline void write_session(const std::string& path, const std::vector<Record>& records) {
  AuditLog log(path, sample_session(), Commit::InBatches);
  for (const Record& record : records) {
    log.append(record);
  }
  log.finish(0);
  REQUIRE(!log.failure());
}

}  // namespace aca::test
