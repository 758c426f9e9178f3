#pragma once

#include <bitset>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace aca {

// The kinds of act that POSIX.1e audits.
enum class EventType : std::uint8_t {
  Chdir,
  Chmod,
  Chown,
  Creat,
  Dup,
  Exec,
  Exit,
  Fork,
  Kill,
  Link,
  Mkdir,
  Mkfifo,
  Open,
  Pipe,
  Rename,
  Rmdir,
  Setgid,
  Setuid,
  Unlink,
  Utime,
  AclSetFile,
  AclSetFd,
  AclDeleteDefFile,
  CapSetFile,
  CapSetFd,
  CapSetProc,
  MacSetFile,
  MacSetProc,
  InfSetFile,
  AudSwitch,
  AudWrite,
};

constexpr std::size_t kEventTypeCount = static_cast<std::size_t>(EventType::AudWrite) + 1;

class EventSet {
 public:
  void add(EventType type) { bits_.set(static_cast<std::size_t>(type)); }
  bool has(EventType type) const { return bits_.test(static_cast<std::size_t>(type)); }
  bool empty() const { return bits_.none(); }
  EventSet& operator|=(const EventSet& other) {
    bits_ |= other.bits_;
    return *this;
  }

 private:
  std::bitset<kEventTypeCount> bits_;
};

// As people write them, such as "acl_set_fd". In the order of the types.
std::span<const std::string_view> event_words();
std::string_view word_for(EventType type);
// As in a record's `event` field, such as "AUD_AET_ACL_SET_FD".
std::string field_for(EventType type);
// From either form, in any case.
std::optional<EventType> find_event_type(std::string_view name);

}  // namespace aca
