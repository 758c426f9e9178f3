#pragma once

#include <cstdint>
#include <string>

#include "aca/base/account.h"
#include "aca/policy/request.h"

// What acapolicy's own process would find, in the terms of a request.
namespace aca::acapolicy {

class OwnProcess final : public Subject {
 public:
  OwnProcess();

  pid_t pid() const override { return ::getpid(); }
  pid_t ppid() const override { return ::getppid(); }
  const Credentials& credentials() const override { return credentials_; }
  const std::string& executable() const override { return executable_; }
  const Standing& standing() const override { return standing_; }
  Standing& standing() { return standing_; }
  // Only in the policy's eyes.
  void become(const Account& user);

 private:
  Credentials credentials_;
  std::string executable_;
  Standing standing_;
};

enum class LastLink : std::uint8_t { Follow, Keep };

// Whatever part of the path does not exist is taken as written.
Object find_object(const std::string& path, LastLink last_link = LastLink::Follow);

// A name without a slash is looked up in PATH.
Object find_program(const std::string& name);

}  // namespace aca::acapolicy
