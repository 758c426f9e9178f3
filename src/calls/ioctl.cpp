// The few ioctl requests that change files or get round the rules, or all for a policy that asks.

#include <linux/btrfs.h>
#include <linux/fs.h>
#include <linux/fsverity.h>
#include <sys/ioctl.h>
#include <sys/socket.h>

#include <algorithm>

#include "decoder.h"
#include "families.h"

namespace aca {
namespace {

constexpr std::size_t kRequest = 1;
constexpr std::uint32_t kNewUserfaultfd = _IO(0xaa, 0);
constexpr std::array<std::uint32_t, 2> kTyping{TIOCSTI, TIOCLINUX};
constexpr std::array<std::uint32_t, 4> kTakingTerminal{TCSETS, TCSETSW, TCSETSF, TIOCSPGRP};
constexpr std::array<std::uint32_t, 2> kSettingOwner{FIOSETOWN, SIOCSPGRP};
constexpr std::array<std::uint32_t, 5> kSettingAttributes{FS_IOC_SETFLAGS, FS_IOC_FSSETXATTR,
                                                          FS_IOC_SETVERSION, FS_IOC_ENABLE_VERITY,
                                                          FS_IOC_SET_ENCRYPTION_POLICY};
// A snapshot gives every file of a tree a second name, as a mount does.
constexpr std::array<std::uint32_t, 6> kChangingVolumes{
    BTRFS_IOC_SNAP_CREATE,      BTRFS_IOC_SNAP_CREATE_V2, BTRFS_IOC_SUBVOL_CREATE,
    BTRFS_IOC_SUBVOL_CREATE_V2, BTRFS_IOC_SNAP_DESTROY,   BTRFS_IOC_SNAP_DESTROY_V2};

Trap trap_ioctl(const CallRow& /*row*/, const Needs& needs) {
  if (needs.wants(Operation::Ioctl)) {
    return Trap::always();
  }
  Trap trap{{{is(kRequest, kNewUserfaultfd)}}};
  const auto add = [&](const auto& requests) {
    for (const std::uint32_t request : requests) {
      trap.clauses.push_back({is(kRequest, request)});
    }
  };
  add(kTyping);
  if (needs.watches_terminal) {
    add(kTakingTerminal);
  }
  add_cloning_trap(trap, needs);
  if (needs.protects_files || needs.wants(Operation::SetAttribute)) {
    add(kSettingAttributes);
  }
  if (needs.wants(Operation::SignalProcess)) {
    add(kSettingOwner);
  }
  if (needs.wants(Operation::Mount)) {
    add(kChangingVolumes);
  }
  return trap;
}

void decode_ioctl(Decoder& decoder) {
  const auto request = static_cast<std::uint32_t>(decoder.call.arguments[kRequest]);
  const auto is_among = [&](const auto& requests) {
    return std::ranges::count(requests, request) > 0;
  };
  if (decoder.wants(Operation::Ioctl)) {
    decoder.ask({.operation = Operation::Ioctl,
                 .object = decoder.keep(decoder.locate(decoder.row.first, {}).object),
                 .number = request});
    decoder.plan.holds_until_blocked = true;
  }
  if (is_among(kTyping)) {
    decoder.shut(EPERM, "it would type into the terminal, for a shell outside to read");
  } else if (request == kNewUserfaultfd) {
    families::kUserfaultfd.decode(decoder);
  } else if (is_among(kSettingAttributes)) {
    decoder.ask(Operation::SetAttribute, decoder.locate(decoder.row.first, {}));
  } else if (is_among(kSettingOwner) && decoder.wants(Operation::SignalProcess)) {
    decode_signal_owner(decoder);
  } else if (is_among(kChangingVolumes)) {
    families::kPlacelessMount.decode(decoder);
  }
  decode_ioctl_transfer(decoder);
}

}  // namespace

const Family families::kIoctl{trap_ioctl, decode_ioctl};

}  // namespace aca
