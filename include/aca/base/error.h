#pragma once

#include <cerrno>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

namespace aca {

// A failure that ends a command. Its text is for the user: the cause and the place, with
// untrusted bytes already escaped.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// Throws "`action`: <what errno says>".
[[noreturn]] void throw_errno(std::string_view action, int code = errno);

std::string describe_errno(int code);

// An expected failure, carried as a value.
struct Errno {
  int code;
};

template <typename T>
class [[nodiscard]] Result {
 public:
  Result(T value) : value_(std::move(value)) {}
  Result(Errno failure) : error_(failure.code) {}

  explicit operator bool() const { return value_.has_value(); }
  Errno error() const { return {error_}; }
  T& operator*() { return value_.value(); }
  const T& operator*() const { return value_.value(); }
  T* operator->() { return &value_.value(); }
  const T* operator->() const { return &value_.value(); }

 private:
  std::optional<T> value_;
  int error_ = 0;
};

}  // namespace aca
