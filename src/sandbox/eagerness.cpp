#include "eagerness.h"

#include <fcntl.h>
#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <optional>
#include <string_view>

namespace aca {
namespace {

constexpr unsigned kMostMisses = 6;
constexpr auto kLoadsLifetime = std::chrono::microseconds(100);

// Of the whole machine, we among them. The file reads like "0.10 0.20 0.30 2/345 6789".
std::optional<std::size_t> count_runnable(const Fd& load) {
  std::array<char, 128> buffer{};
  const ssize_t length = ::pread(load.get(), buffer.data(), buffer.size(), 0);
  const std::string_view text(buffer.data(),
                              static_cast<std::size_t>(std::max<ssize_t>(length, 0)));
  const std::string_view field = text.substr(text.rfind(' ', text.find('/')) + 1);
  std::size_t count = 0;
  const bool is_read = std::from_chars(field.begin(), field.end(), count).ec == std::errc();
  return is_read ? std::optional(count) : std::nullopt;
}

}  // namespace

Eagerness::Eagerness() : load_(::open("/proc/loadavg", O_RDONLY | O_CLOEXEC)) {
  if (cpu_set_t allowed{}; ::sched_getaffinity(0, sizeof allowed, &allowed) == 0) {
    cpus_ = static_cast<std::size_t>(CPU_COUNT(&allowed));
  }
}

bool Eagerness::wants_to_look() {
  if (chances_to_pass_ > 0) {
    --chances_to_pass_;
    return false;
  }
  return cpus_ > 1 && has_spare_cpu();
}

void Eagerness::note_outcome(bool has_found) {
  chances_to_pass_ = has_found ? 0 : (1U << misses_) - 1;
  misses_ = has_found ? 0 : std::min(misses_ + 1, kMostMisses);
}

bool Eagerness::has_spare_cpu() {
  if (const Clock::time_point now = Clock::now(); now >= load_known_until_) {
    load_known_until_ = now + kLoadsLifetime;
    had_spare_cpu_ = count_runnable(load_).value_or(cpus_ + 1) <= cpus_;
  }
  return had_spare_cpu_;
}

}  // namespace aca
