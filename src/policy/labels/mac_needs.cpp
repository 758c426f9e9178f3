#include "policy/labels/mac_needs.h"

namespace aca::rules {

std::optional<MacNeed> mac_need_of(Operation operation) {
  using On = MacNeed::On;
  if (changes_name(operation)) {
    return MacNeed{.on = On::Directory, .writes = true};
  }
  switch (operation) {
    case Operation::Read:
    case Operation::Examine:
    case Operation::Enter:
    case Operation::Chroot:
    case Operation::Execute:
    case Operation::Interpret:
    case Operation::UseLoader:
      return MacNeed{.reads = true};
    case Operation::Write:
    case Operation::Append:
    case Operation::Truncate:
    case Operation::Chmod:
    case Operation::Chown:
    case Operation::SetTimes:
    case Operation::SetAttribute:
    case Operation::SetAcl:
    case Operation::SetCapabilities:
    case Operation::Link:  // It counts up the file's names.
      return MacNeed{.writes = true};
    case Operation::ReachSocket:
      return MacNeed{.reads = true, .writes = true};
    // To accept takes a socket that has been let listen.
    case Operation::Connect:
    case Operation::Send:
    case Operation::Bind:
    case Operation::Listen:
    case Operation::UseNetlink:
      return MacNeed{.on = On::Network, .writes = true};
    case Operation::UseIpc:
    case Operation::SetClock:
    case Operation::SetHostName:
      return MacNeed{.on = On::Machine, .writes = true};
    case Operation::SignalProcess:
      return MacNeed{.on = On::Process, .writes = true};
    case Operation::ReachProcess:
      return MacNeed{.on = On::Process, .reads = true, .writes = true};
    default:
      return std::nullopt;
  }
}

}  // namespace aca::rules
