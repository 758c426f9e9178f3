#pragma once

#include <coroutine>
#include <exception>
#include <optional>
#include <utility>

namespace aca {

// Work that waits for a task's next stop while the other tasks are served. It begins when awaited.
// Destroying it unwinds it, which is how a task's death releases what its call had taken.
template <typename T>
class [[nodiscard]] Async {
 public:
  struct promise_type;  // NOLINT(readability-identifier-naming): the language names it.
  using Handle = std::coroutine_handle<promise_type>;

  struct promise_type {  // NOLINT(readability-identifier-naming)
    struct ToCaller : std::suspend_always {
      std::coroutine_handle<> await_suspend(Handle done) noexcept { return done.promise().caller; }
    };

    Async get_return_object() { return Async(Handle::from_promise(*this)); }
    std::suspend_always initial_suspend() noexcept { return {}; }
    ToCaller final_suspend() noexcept { return {}; }
    void return_value(T result) { value = std::move(result); }
    void unhandled_exception() { failure = std::current_exception(); }

    std::coroutine_handle<> caller = std::noop_coroutine();
    std::optional<T> value;
    std::exception_ptr failure;
  };

  Async(Async&& other) noexcept : handle_(std::exchange(other.handle_, {})) {}
  Async& operator=(Async&&) = delete;
  ~Async() {
    if (handle_) {
      handle_.destroy();
    }
  }

  std::coroutine_handle<> handle() const { return handle_; }

  bool await_ready() const { return handle_.done(); }
  std::coroutine_handle<> await_suspend(std::coroutine_handle<> caller) {
    handle_.promise().caller = caller;
    return handle_;
  }
  T await_resume() {
    if (handle_.promise().failure) {
      std::rethrow_exception(handle_.promise().failure);
    }
    return std::move(*handle_.promise().value);
  }

 private:
  explicit Async(Handle handle) : handle_(handle) {}

  Handle handle_;
};

}  // namespace aca
