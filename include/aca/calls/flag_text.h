#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

namespace aca {

struct FlagName {
  std::uint64_t bits;
  std::string_view name;
};

// Such as "O_CREAT|O_EXCL|0x4000000", or "0". A name for several bits must come before theirs.
std::string describe_flags(std::uint64_t flags, std::span<const FlagName> names);

// Without the access mode.
std::string describe_status_flags(std::uint64_t flags);
std::string describe_open_flags(std::uint64_t flags);
std::string describe_clone_flags(std::uint64_t flags);

// Such as "signal=15 (SIGTERM)".
std::string describe_signal(int signal);

}  // namespace aca
