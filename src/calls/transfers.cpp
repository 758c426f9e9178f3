// Calls that move a file's content through a descriptor. They are judged only for `read` and
// `write` flags, and while a question is on the terminal.
//
// A descriptor is claimed like a name, so a call that would swap it waits until ours has looked it
// up. That leaves all other threads running.

#include "aca/calls/transfers.h"

#include <linux/fs.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/syscall.h>

#include <algorithm>

#include <fmt/core.h>

#include "aca/trace/proc.h"
#include "aca/trace/ptrace.h"
#include "decoder.h"
#include "families.h"

namespace aca {
namespace {

// The last two name their descriptors in memory.
constexpr std::array<std::uint32_t, 3> kCloning{FICLONE, FICLONERANGE, FIDEDUPERANGE};

bool wants_transfers(const Needs& needs) {
  return needs.wants(Operation::ReadData) || needs.wants(Operation::WriteData);
}

bool watches_transfers(const Decoder& decoder) {
  return wants_transfers(decoder.around.needs) || decoder.task().table.stepped_calls != nullptr;
}

// With no number, it stands for all descriptors of the table.
std::string claim_for(const Task& task, std::optional<int> descriptor = {}) {
  return fmt::format("(descriptor {} of {})", descriptor ? std::to_string(*descriptor) : "",
                     static_cast<const void*>(task.group.get()));
}

std::string descriptor_link(const Task& task, int descriptor) {
  return proc_path(task.tid, fmt::format("fd/{}", descriptor));
}

bool is_open_for_writing(const Task& task, int descriptor) {
  const auto link = stat_at(AT_FDCWD, descriptor_link(task, descriptor), AT_SYMLINK_NOFOLLOW);
  return link && (link->mode & S_IWUSR) != 0;
}

void ask_about_descriptor(Decoder& decoder, Request request, std::size_t argument) {
  const Task& task = decoder.task();
  const int descriptor = decoder.call.integer(argument);
  const std::string link = descriptor_link(task, descriptor);
  const auto file = stat_at(AT_FDCWD, link);
  if (!file && file.error().code == EACCES) {
    tracing::call_stop(task.tid);  // Throws if its death is the reason.
    throw TaskUnreadable();
  }
  if (!file) {
    // Another thread could open it before the call runs.
    decoder.fail(file.error().code == ENOENT ? EBADF : file.error().code);
    return;
  }
  const auto name = read_link_at(AT_FDCWD, link);
  const std::string path = name ? *name : link;
  request.object = decoder.keep({.path = path, .info = *file, .nameless = !path.starts_with('/')});
  decoder.ask(request);
  if (task.has_sharers()) {
    decoder.plan.claims.rely_on(claim_for(task));
    decoder.plan.claims.rely_on(claim_for(task, descriptor));
  }
}

void ask_to_transfer(Decoder& decoder, Operation operation, std::size_t argument) {
  ask_about_descriptor(decoder, {.operation = operation}, argument);
}

Trap trap_transfer(const CallRow& row, const Needs& needs) {
  return Trap::only_if((row.first.descriptor && needs.wants(Operation::ReadData)) ||
                       (row.second.descriptor && needs.wants(Operation::WriteData)));
}

// A row's first file is read, and its second written.
void decode_transfer(Decoder& decoder) {
  if (!watches_transfers(decoder)) {
    return;
  }
  if (const auto source = decoder.row.first.descriptor) {
    ask_to_transfer(decoder, Operation::ReadData, *source);
  }
  if (const auto sink = decoder.row.second.descriptor) {
    ask_to_transfer(decoder, Operation::WriteData, *sink);
  }
  // sendfile reads its offset first, and can be made to sleep there.
  const SystemCall& call = decoder.call;
  decoder.plan.claims_until_blocked =
      !decoder.plan.perform && (call.number != SYS_sendfile || call.arguments[2] == 0);
}

// For the calls that can also take a datagram from a socket.
template <const Family& kOnSockets>
Trap trap_transfer_or(const CallRow& row, const Needs& needs) {
  return needs.wants(Operation::Receive) ? kOnSockets.trap(row, needs) : trap_transfer(row, needs);
}

template <const Family& kOnSockets>
void decode_transfer_or(Decoder& decoder) {
  if (decoder.around.needs.wants(Operation::Receive)) {
    kOnSockets.decode(decoder);
  }
  decode_transfer(decoder);
}

Trap trap_if_watched(const CallRow& /*row*/, const Needs& needs) {
  return Trap::only_if(wants_transfers(needs));
}

// The end of the pipe says which way the data goes.
void decode_splice_memory(Decoder& decoder) {
  if (watches_transfers(decoder)) {
    const bool writes = is_open_for_writing(decoder.task(), decoder.call.integer(0));
    ask_to_transfer(decoder, writes ? Operation::WriteData : Operation::ReadData, 0);
    decoder.plan.claims_until_blocked = true;
  }
}

// Its descriptors are in memory.
void decode_submit(Decoder& decoder) {
  if (watches_transfers(decoder)) {
    decode_as_unsupported(decoder);
  }
}

Trap trap_swap(const CallRow& row, const Needs& needs) {
  return Trap::only_if(wants_transfers(needs) ||
                       (row.name.starts_with("dup") && needs.records(EventType::Dup)));
}

void decode_swap(Decoder& decoder) {
  const Task& task = decoder.task();
  if (watches_transfers(decoder) && task.has_sharers()) {
    const auto argument = decoder.row.first.descriptor;
    decoder.plan.claims.change(argument ? claim_for(task, decoder.call.integer(*argument))
                                        : claim_for(task));
    decoder.plan.claims_until_blocked = decoder.call.number == SYS_close;
  }
}

}  // namespace

void add_mapping_trap(Trap& trap, const Needs& needs) {
  if (wants_transfers(needs)) {
    trap.clauses.push_back({has_none(3, MAP_ANONYMOUS)});
  }
}

// mprotect can make any shared mapping writable, if its descriptor is.
void decode_mapped_file(Decoder& decoder) {
  constexpr std::size_t kFile = 4;
  const std::uint64_t flags = decoder.call.arguments[3];
  if (watches_transfers(decoder) && (flags & MAP_ANONYMOUS) == 0) {
    ask_to_transfer(decoder, Operation::ReadData, kFile);
    if ((flags & MAP_SHARED) != 0 &&
        is_open_for_writing(decoder.task(), decoder.call.integer(kFile))) {
      ask_to_transfer(decoder, Operation::WriteData, kFile);
    }
  }
}

void add_cloning_trap(Trap& trap, const Needs& needs) {
  for (const std::uint32_t request : kCloning) {
    if (wants_transfers(needs)) {
      trap.clauses.push_back({is(1, request)});
    }
  }
}

void decode_ioctl_transfer(Decoder& decoder) {
  const auto request = static_cast<std::uint32_t>(decoder.call.arguments[1]);
  if (!watches_transfers(decoder)) {
    return;
  }
  if (request == FICLONE) {
    ask_to_transfer(decoder, Operation::ReadData, 2);
    ask_to_transfer(decoder, Operation::WriteData, 0);
  } else if (std::ranges::count(kCloning, request) > 0) {
    decoder.fail(EOPNOTSUPP);
  } else if (decoder.plan.requests.empty() && !decoder.plan.door) {
    ask_about_descriptor(decoder, {.operation = Operation::Ioctl, .number = request}, 0);
    decoder.plan.claims_until_blocked = true;
  }
}

bool is_about_transfers(const Task& task, const SystemCall& call) {
  using namespace families;
  const CallRow* row = find_call(call.number);
  const Family* family = row != nullptr ? row->family : nullptr;
  return family == &kTransfer || family == &kRead || family == &kMoveData ||
         family == &kSpliceMemory || family == &kSubmit || family == &kIoctl ||
         (family == &kMap && (call.arguments[3] & MAP_ANONYMOUS) == 0) ||
         (family == &kSwapDescriptor && task.has_sharers());
}

const Family families::kTransfer{trap_transfer, decode_transfer};
const Family families::kRead{trap_transfer_or<kReceive>, decode_transfer_or<kReceive>};
const Family families::kMoveData{trap_transfer_or<kSplice>, decode_transfer_or<kSplice>};
const Family families::kSpliceMemory{trap_if_watched, decode_splice_memory};
const Family families::kSubmit{trap_if_watched, decode_submit};
const Family families::kSwapDescriptor{trap_swap, decode_swap};

}  // namespace aca
