#include "aca/base/account.h"

#include <grp.h>
#include <pwd.h>

#include <charconv>
#include <optional>

#include <fmt/core.h>

#include "aca/base/bytes.h"
#include "aca/base/error.h"

namespace aca {
namespace {

std::optional<uid_t> as_uid(const std::string& text) {
  uid_t uid = 0;
  const char* end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, uid);
  // To the kernel, -1 means "leave it as it is".
  const bool is_id = error == std::errc() && stop == end && uid != static_cast<uid_t>(-1);
  return is_id ? std::optional(uid) : std::nullopt;
}

std::vector<gid_t> groups_of(const Account& account) {
  std::vector<gid_t> groups(1);
  int count = 1;
  while (::getgrouplist(account.name.c_str(), account.gid, groups.data(), &count) < 0) {
    groups.resize(static_cast<std::size_t>(count));
  }
  groups.resize(static_cast<std::size_t>(count));
  return groups;
}

}  // namespace

Account find_account(const std::string& user) {
  const std::optional<uid_t> number = as_uid(user);
  const passwd* entry = number ? ::getpwuid(*number) : ::getpwnam(user.c_str());
  if (entry == nullptr && !number) {
    throw Error(fmt::format("there is no user '{}'", escape(user)));
  }
  if (entry == nullptr) {
    return {.name = user, .home = "/", .uid = *number, .gid = *number};
  }
  Account account{entry->pw_name, entry->pw_dir, entry->pw_uid, entry->pw_gid};
  account.groups = groups_of(account);
  return account;
}

}  // namespace aca
