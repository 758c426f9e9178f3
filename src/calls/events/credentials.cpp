// The events of calls that change a task's ids or capabilities. What one has come to is read from
// /proc afterwards, which no other thread can rewrite.

#include <linux/capability.h>
#include <linux/limits.h>
#include <sys/prctl.h>

#include <array>
#include <cstring>

#include <fmt/format.h>

#include "aca/policy/capability_text.h"
#include "aca/trace/memory.h"
#include "calls/families.h"
#include "sources.h"

namespace aca {
namespace {

using Describe = std::string (*)(const Credentials&);

std::string describe_user_ids(const Credentials& now) {
  return fmt::format("uid={} euid={} suid={} fsuid={}", now.uid, now.euid, now.suid, now.fsuid);
}

std::string describe_group_ids(const Credentials& now) {
  return fmt::format("gid={} egid={} sgid={} fsgid={}", now.gid, now.egid, now.sgid, now.fsgid);
}

std::string describe_groups(const Credentials& now) {
  return fmt::format("groups={}", fmt::join(now.groups, ","));
}

std::string describe_held_capabilities(const Credentials& now) {
  return "caps=" + describe_capabilities(now.capabilities);
}

// setfsuid and setfsgid never say that they have failed.
bool was_ignored(std::string_view call, id_t wanted, const Credentials& now) {
  return call.starts_with("setfs") && wanted != static_cast<id_t>(-1) &&
         wanted != (call == "setfsuid" ? now.fsuid : now.fsgid);
}

void describe_new_ids(const Decoder& decoder, PendingEvent& event) {
  const std::string_view name = decoder.row.name;
  const std::size_t count = name.starts_with("setres") ? 3 : name.starts_with("setre") ? 2 : 1;
  event.detail = "asked=";
  for (std::size_t index = 0; index < count; ++index) {
    const auto id = static_cast<id_t>(decoder.call.integer(index));
    event.detail += index == 0 ? "" : ",";
    event.detail += id == static_cast<id_t>(-1) ? "-1" : std::to_string(id);
  }
  event.conclude = [&caller = decoder.caller, wanted = static_cast<id_t>(decoder.call.integer(0))](
                       Event& done, long) {
    const Credentials& now = caller.credentials();
    if (was_ignored(done.call, wanted, now)) {
      done.error = EPERM;
    } else {
      done.detail +=
          ' ' + (done.type == EventType::Setuid ? describe_user_ids : describe_group_ids)(now);
    }
  };
}

std::optional<Credentials> groups_asked_for(const Decoder& decoder) {
  const auto count = static_cast<unsigned>(decoder.call.integer(0));
  const auto bytes = count > NGROUPS_MAX ? Errno{EINVAL}
                                         : read_bytes(decoder.task(), decoder.call.pointer(1),
                                                      count * sizeof(gid_t));
  if (!bytes) {
    return std::nullopt;
  }
  Credentials asked{.groups = std::vector<gid_t>(count)};
  bytes->copy(reinterpret_cast<char*>(asked.groups.data()), bytes->size());
  return asked;
}

std::optional<Credentials> capabilities_asked_for(const Decoder& decoder) {
  std::array<__user_cap_data_struct, 2> halves{};
  const auto version = read_value<std::uint32_t>(decoder.task(), decoder.call.pointer(0));
  const bool is_narrow = version && *version == _LINUX_CAPABILITY_VERSION_1;
  const auto bytes =
      read_bytes(decoder.task(), decoder.call.pointer(1), sizeof halves / (is_narrow ? 2 : 1));
  if (!bytes) {
    return std::nullopt;
  }
  std::memcpy(halves.data(), bytes->data(), bytes->size());
  const auto whole = [&](auto set) {
    return CapabilityMask{halves[1].*set} << 32 | halves[0].*set;
  };
  return Credentials{.capabilities = {whole(&__user_cap_data_struct::effective),
                                      whole(&__user_cap_data_struct::permitted),
                                      whole(&__user_cap_data_struct::inheritable)}};
}

// A failure is recorded with what was asked for, and a success with what has come of it.
void describe_change(const Decoder& decoder, PendingEvent& event, Describe describe,
                     std::optional<Credentials> (*asked_for)(const Decoder&)) {
  event.conclude = [&caller = decoder.caller, describe](Event& done, long) {
    done.detail = describe(caller.credentials());
  };
  if (const auto asked = asked_for(decoder)) {
    event.detail = describe(*asked);
  }
}

std::optional<EventType> classify_credentials(const Decoder& decoder) {
  return event_type_of_credentials(decoder.row);
}

void describe_credentials(Decoder& decoder, PendingEvent& event) {
  if (event.type == EventType::CapSetProc) {
    describe_change(decoder, event, describe_held_capabilities, capabilities_asked_for);
  } else if (decoder.row.name == "setgroups") {
    describe_change(decoder, event, describe_groups, groups_asked_for);
  } else {
    describe_new_ids(decoder, event);
  }
}

std::optional<EventType> classify_prctl(const Decoder& decoder) {
  const int option = decoder.call.integer(0);
  const bool changes_set =
      option == PR_CAPBSET_DROP ||
      (option == PR_CAP_AMBIENT && decoder.call.arguments[1] != PR_CAP_AMBIENT_IS_SET);
  return changes_set ? std::optional(EventType::CapSetProc) : std::nullopt;
}

void describe_prctl(Decoder& decoder, PendingEvent& event) {
  const auto& arguments = decoder.call.arguments;
  if (decoder.call.integer(0) == PR_CAPBSET_DROP) {
    event.detail = "bounding=-" + name_of_capability(arguments[1]);
  } else if (arguments[1] == PR_CAP_AMBIENT_CLEAR_ALL) {
    event.detail = "ambient=none";
  } else {
    event.detail = fmt::format("ambient={}{}", arguments[1] == PR_CAP_AMBIENT_RAISE ? '+' : '-',
                               name_of_capability(arguments[2]));
  }
}

constexpr auto kCredentialEventSources = std::to_array<EventSource>({
    {&families::kSetCredentials, classify_credentials, describe_credentials},
    {&families::kPrctl, classify_prctl, describe_prctl},
});

}  // namespace

EventType event_type_of_credentials(const CallRow& row) {
  if (row.name == "capset") {
    return EventType::CapSetProc;
  }
  return row.name.ends_with("uid") ? EventType::Setuid : EventType::Setgid;
}

std::span<const EventSource> credential_event_sources() {
  return kCredentialEventSources;
}

}  // namespace aca
