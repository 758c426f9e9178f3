#pragma once

#include <chrono>
#include <string>

namespace aca::control {

// A lock that keeps only a salted slow hash of its password.
class PasswordLock {
 public:
  using Time = std::chrono::steady_clock::time_point;

  bool is_on() const { return !hash_.empty(); }
  // Throws for a password that is empty, too long or holds a NUL.
  void turn_on(const std::string& password);
  // Each wrong guess in a row doubles the time until the next is due.
  bool turn_off(const std::string& guess, Time now);
  Time next_guess() const { return next_guess_; }

 private:
  std::string hash_;
  Time next_guess_;
  std::chrono::milliseconds penalty_{};
};

}  // namespace aca::control
