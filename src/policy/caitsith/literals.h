#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "aca/policy/caitsith.h"

// How strings, numbers and addresses are written. Whatever reads throws an Error with the cause.
namespace aca::caitsith {

std::string decode(std::string_view word);
// Takes one byte, plain or as \ooo, from the front of `word`.
char take_byte(std::string_view& word);
// What lies between the quotes, if there are some.
std::optional<std::string_view> unquoted(std::string_view word);

std::uint64_t parse_number(std::string_view word);

struct NumberRange {
  static NumberRange parse(std::string_view word);

  bool contains(std::uint64_t number) const { return low <= number && number <= high; }

  std::uint64_t low = 0;
  std::uint64_t high = 0;
  std::string text;  // Each end in the base that it was written in.
};

Address parse_ip(std::string_view word);
std::string ip_text(const Address& address);

struct IpRange {
  static IpRange parse(std::string_view word);

  bool contains(const Address& address) const;

  Address::Family family = Address::Family::Ipv4;
  std::array<std::uint8_t, 16> low{};
  std::array<std::uint8_t, 16> high{};
  std::string text;
};

struct NamedBits {
  std::string_view name;
  mode_t bits;
};

constexpr auto kFileTypes = std::to_array<NamedBits>({
    {"file", S_IFREG},
    {"directory", S_IFDIR},
    {"socket", S_IFSOCK},
    {"fifo", S_IFIFO},
    {"block", S_IFBLK},
    {"char", S_IFCHR},
    {"symlink", S_IFLNK},
});

constexpr auto kPermissionBits = std::to_array<NamedBits>({
    {"setuid", S_ISUID},
    {"setgid", S_ISGID},
    {"sticky", S_ISVTX},
    {"owner_read", S_IRUSR},
    {"owner_write", S_IWUSR},
    {"owner_execute", S_IXUSR},
    {"group_read", S_IRGRP},
    {"group_write", S_IWGRP},
    {"group_execute", S_IXGRP},
    {"others_read", S_IROTH},
    {"others_write", S_IWOTH},
    {"others_execute", S_IXOTH},
});

constexpr std::string_view kHandlerType = "execute_handler";

mode_t parse_file_type(std::string_view word);
mode_t parse_permission_bit(std::string_view word);

}  // namespace aca::caitsith
