#include "aca/control/password.h"

#include <crypt.h>

#include <algorithm>
#include <array>
#include <memory>

#include <fmt/core.h>

#include "aca/base/error.h"

namespace aca::control {
namespace {

constexpr std::chrono::milliseconds kFirstPenalty{1000};
constexpr std::chrono::milliseconds kLongestPenalty{16000};

// Empty if it cannot be hashed.
std::string hash_of(const std::string& password, const char* setting) {
  const auto state = std::make_unique<crypt_data>();
  const char* hash = password.find('\0') == std::string::npos
                         ? ::crypt_rn(password.c_str(), setting, state.get(), sizeof *state)
                         : nullptr;
  return hash != nullptr ? hash : "";
}

}  // namespace

void PasswordLock::turn_on(const std::string& password) {
  if (password.empty() || password.size() >= CRYPT_MAX_PASSPHRASE_SIZE) {
    throw Error(fmt::format("a password has 1 to {} bytes", CRYPT_MAX_PASSPHRASE_SIZE - 1));
  }
  // The library's best method at its default cost, with a salt from the kernel.
  std::array<char, CRYPT_GENSALT_OUTPUT_SIZE> setting{};
  if (::crypt_gensalt_rn(nullptr, 0, nullptr, 0, setting.data(), setting.size()) != nullptr) {
    hash_ = hash_of(password, setting.data());
  }
  if (!is_on()) {
    throw Error("the password cannot be hashed");
  }
}

bool PasswordLock::turn_off(const std::string& guess, Time now) {
  if (now < next_guess_) {
    return false;
  }
  if (hash_of(guess, hash_.c_str()) == hash_) {
    *this = {};
    return true;
  }
  penalty_ = std::clamp(penalty_ * 2, kFirstPenalty, kLongestPenalty);
  next_guess_ = now + penalty_;
  return false;
}

}  // namespace aca::control
