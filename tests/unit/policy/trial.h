#pragma once

#include <string>

#include "aca/policy/policy.h"
#include "support/harness.h"

namespace aca::test {

// Process 4242 of user 1000.
class FakeSubject final : public Subject {
 public:
  pid_t pid() const override { return 4242; }
  pid_t ppid() const override { return 1; }
  const Credentials& credentials() const override { return credentials_; }
  const std::string& executable() const override { return executable_; }
  const Standing& standing() const override { return current; }

  Standing current;

 private:
  Credentials credentials_{.fsuid = 1000};
  std::string executable_ = "/fake";
};

// A policy, and short ways to ask it things.
class Trial {
 public:
  explicit Trial(const std::string& statements)
      : Trial(PolicyOptions{.statements = {statements}}) {}
  explicit Trial(const PolicyOptions& options) : policy(load_policy(options)) {}

  Verdict judge(Request request) const;
  Verdict judge(Operation operation, const Object& object, mode_t mode = 0) const;
  Verdict judge(Operation operation, const Object& object, const Object& destination) const;
  Verdict run(const Object& program, ProgramKind kind = ProgramKind::Dynamic,
              bool privileged = false) const;
  // The address is written as in a rule, with its port.
  Verdict reach(Operation operation, const std::string& address) const;

  bool reads(const std::string& path) const;
  bool writes(const std::string& path) const;

  Policy policy;
  FakeSubject subject;
};

Object file(const std::string& path, mode_t mode = S_IFREG | 0644, uid_t owner = 1000);
Object folder(const std::string& path);
Object absent(const std::string& path);

bool allowed(const Verdict& verdict);
// 0 if it allows.
int error_of(const Verdict& verdict);
// The permissions of the findings, joined by spaces, with a ! before each that is denied.
std::string words_of(const Verdict& verdict);

// aca(TYPE, SPEC, PERMISSIONS); on a line of its own.
std::string rule(const std::string& type, const std::string& spec, const std::string& permissions);
std::string rule(const std::string& spec, const std::string& permissions);

// The message that loading fails with, or "loaded".
std::string load_error(const PolicyOptions& options);
std::string load_error(const std::string& statements);

// Makes a directory the current one for as long as it lives.
class WorkingIn {
 public:
  explicit WorkingIn(const std::string& directory);
  WorkingIn(const WorkingIn&) = delete;
  WorkingIn& operator=(const WorkingIn&) = delete;
  ~WorkingIn();

 private:
  Fd previous_;
};

}  // namespace aca::test
